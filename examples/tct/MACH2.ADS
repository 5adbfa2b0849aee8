# A machine: idle (0), working (1) or down (2).
# 21 starts it, 20 finishes a part, 22 is a breakdown and 23 the repair.

MACH2

State size (State set will be (0,1....,size-1)):
3

Marker states:
0

Vocal states:

Transitions:
0 21 1
1 20 0
1 22 2
2 23 0
