"""A motion as channels over time, and what is found of each frame.

Samples are (frames, channels, 3): value, speed and acceleration. A pose is a position and a
rotation vector, in a frame on the floor. A flat sole has no rotation but about z.
"""

from surefoot.core.layout import record_type

TRUNK = 0
SOLES = 6  # the left one's pose, then the right one's
BEARING = 18  # for each foot, the greatest share of the load that it may take
PROP = 20  # [N] with which the floor pushes up on what the hands hold
JOINTS = 21  # those of the legs are found, not read

FRAME = record_type(
    miss=float,  # of the soles' poses, in [rad] or leg lengths
    centre=(3,),  # of mass
    force=(3,),  # of the floor, on both feet
    zmp=(3,),
    twist=float,  # the floor's torque about the vertical through that
    shares=(2,),  # of each foot
    pressure=(3,),  # from the middle of each sole to its centre of pressure
    grip=(3,),  # the middle of what the hands hold
    R_hand=(3, 3),  # of the first of them
)

HOLD = record_type(body=int, point=(3,))  # a point of a sole or a hand, in its body's frame
