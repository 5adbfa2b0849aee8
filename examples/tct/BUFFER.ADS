# Two slots between the machines: 10 fills one and 21 empties one.
# The other events are self-looped, as TCT's supcon needs.

BUFFER

State size (State set will be (0,1....,size-1)):
3

Marker states:
0

Vocal states:

Transitions:
0 10 1
0 11 0
0 20 0
1 10 2
1 11 1
1 20 1
1 21 0
2 11 2
2 20 2
2 21 1
