# One slot between the machines: 10 fills it and 21 empties it.
# The other events are self-looped, as TCT's supcon needs.

BUFFER

State size (State set will be (0,1....,size-1)):
2

Marker states:
0

Vocal states:

Transitions:
0 10 1
0 11 0
0 12 0
0 13 0
0 20 0
0 22 0
0 23 0
1 11 1
1 12 1
1 13 1
1 20 1
1 21 0
1 22 1
1 23 1
