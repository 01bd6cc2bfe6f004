# What every move takes. For every number, 0 means the node's default.

# The time law: lspb (or empty), cubic or quintic.
string profile
# Shares of the joints' speed and acceleration limits, above 0 and at most 1.
float64 velocity_scale
float64 acceleration_scale
# Seconds. The default is the shortest time that the limits allow.
float64 duration
# Return the trajectory and move nothing.
bool plan_only
# With plan_only, the joint values to start from (empty: the measured ones).
# They are in the order of the goal's joint_names, or else of the model.
float64[] start
