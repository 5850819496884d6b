# A place where two simulated things press on each other.
string body
string other                   # another body, a piece of terrain, or "ground"
geometry_msgs/Point point
geometry_msgs/Vector3 normal   # toward the body
geometry_msgs/Vector3 force    # on the body [N]
float64 friction
float64 gap                    # [m]; negative if they overlap
