# A place that a plan passes.

geometry_msgs/PoseStamped pose  # on the ground between the feet, in map or odom
bool has_velocity
geometry_msgs/Vector3 velocity  # of the centre of mass, in map; z is not used
