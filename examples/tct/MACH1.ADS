# A machine, idle (0) or working (1): 11 starts it and 10 finishes a part.

MACH1

State size (State set will be (0,1....,size-1)):
2

Marker states:
0

Vocal states:

Transitions:
0 11 1
1 10 0
