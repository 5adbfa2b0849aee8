# A machine: idle (0), working (1) or down (2).
# 11 starts it, 10 finishes a part, 12 is a breakdown and 13 the repair.

MACH1

State size (State set will be (0,1....,size-1)):
3

Marker states:
0

Vocal states:

Transitions:
0 11 1
1 10 0
1 12 2
2 13 0
