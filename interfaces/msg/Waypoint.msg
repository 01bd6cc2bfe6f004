# One segment of a path, and the target it ends at.

# How to get there: linear (or empty), joint or circular.
string kind

# The target: either joint values (rad or m; empty joint_names: model order) ...
float64[] positions
string[] joint_names
# ... or a pose, which must name its frame_id.
geometry_msgs/PoseStamped pose
# For a joint segment to a pose: the IK branch (empty: the nearest).
string configuration

# For a circular segment: a point on the arc, which must name its frame_id.
geometry_msgs/PointStamped via
# Metres from the target at which the tool may leave for the next segment. 0 stops there.
float64 blend_radius
ToolLimits tool_limits
