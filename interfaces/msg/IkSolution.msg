# One set of joint values that reaches a pose.

# rad or m, in the order of the reply's joint_names.
float64[] positions
# Shoulder, elbow and wrist labels, such as "front up noflip".
string configuration
# The arm is at a singularity, and free joints were taken from the seed.
bool singular
# False only in answer to ignore_limits.
bool within_limits
# The pose lies just out of reach, as rounding can leave it, and this comes closest.
bool approximate
