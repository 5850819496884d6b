# Where the walk is in its cycle.

std_msgs/Header header
bool walking
float64 phase                # in [0, 1); the left foot supports in the first half
int8 support                 # index of the foot that is meant to carry the robot; of four,
                             # that of the front foot of the diagonal pair
geometry_msgs/Twist command  # what is being walked, after the limits
PlanarPose[] soles           # where each sole is wanted, seen from the trunk's pose on the ground
