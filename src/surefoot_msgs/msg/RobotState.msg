# What the supervisor lets the robot do. Latched, and sent when it changes.

uint8 STARTING=0  # moving to the stance, then holding still
uint8 ACTIVE=1    # the walk has the joints
uint8 FALLEN=2    # landing softly, then in the stance until it rises or is stood up
uint8 STOPPED=3   # emergency stop: the goals are frozen
uint8 RESTING=4   # the walk comes to a stop, until the servos are no longer tired
uint8 WAITING=5   # still, until every leg servo answers and follows
uint8 PLAYING=6   # the walk comes to a stop, and a motion is played
uint8 RISING=7    # getting up from the ground
uint8 FOLLOWING=8 # a plan has the joints
uint8 HOLDING=9   # standing as a plan left it, which is not in the stance

std_msgs/Header header
uint8 mode
