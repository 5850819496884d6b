# The truth about a simulated scene, in its frame "world".
std_msgs/Header header
string[] names                 # of the bodies
geometry_msgs/Pose[] poses     # one for each name
Contact[] contacts
geometry_msgs/Point[] spring   # the pointer and the point that it pulls; empty while it is released
