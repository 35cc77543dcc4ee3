// Copies the ones of its input to the second tape, then crosses them off in pairs.
// On 101 it accepts after 7 steps.
name: an even number of ones
init: copy
accept: yes

copy,0,_
copy,0,_,>,-

copy,1,_
copy,1,1,>,>

copy,_,_
even,_,_,-,<

even,_,1
odd,_,_,-,<

odd,_,1
even,_,_,-,<

even,_,_
yes,_,_,-,-
