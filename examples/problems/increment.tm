; Adds 1 to a binary number. On 1011 it halts after 8 steps.
; $INITIAL_TAPE: 1011

; Find the right end.
0 _ _ l carry
0 * * r 0

; Turn ones to zeros until the carry is used.
carry 1 0 l carry
carry * 1 * halt
