// Two tapes and two symbols. Both heads step out and come back over what they wrote, in 3 steps.
init: out
accept: done

out,_,_
back,1,1,>,<

back,_,_
again,1,_,<,>

again,1,1
done,_,1,>,<
