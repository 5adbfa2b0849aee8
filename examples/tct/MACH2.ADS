# A machine, idle (0) or working (1): 21 starts it and 20 finishes a part.

MACH2

State size (State set will be (0,1....,size-1)):
2

Marker states:
0

Vocal states:

Transitions:
0 21 1
1 20 0
