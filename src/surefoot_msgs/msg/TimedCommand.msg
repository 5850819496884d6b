# A walking velocity, and how long it is held.

float64 vx       # [m/s]
float64 vy       # [m/s]
float64 wz       # [rad/s]
float64 seconds
