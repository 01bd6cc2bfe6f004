# Limits on the tool's own motion. For every number, 0 means the node's default.

# m/s
float64 speed
# m/s^2
float64 acceleration
# rad/s
float64 angular_speed
# rad/s^2
float64 angular_acceleration
