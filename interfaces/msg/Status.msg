# How a request or a move ended. An unfilled status has code 0, which is not success.

uint8 OK=1
# A wrong length, a value that is not finite or out of range, an unknown name.
uint8 INVALID_INPUT=2
# No joint values reach the target, whatever the limits.
uint8 UNREACHABLE=3
# Only joint values outside the limits would do.
uint8 JOINT_LIMIT=4
# The path crosses a singularity where the joints would have to jump.
uint8 SINGULARITY=5
# The arm or its tool would hit itself, the floor or a keep-out box.
uint8 COLLISION=6
# The path cannot be built or followed for another reason.
uint8 PATH_FAILED=7
# A frame_id is neither a frame of the model nor known to TF.
uint8 UNKNOWN_FRAME=8
# Joint states are missing, old, incomplete or not finite.
uint8 NO_JOINT_STATE=9
# Another goal is running, or the arm is not at rest.
uint8 BUSY=10
# The controller is absent, refused or dropped the goal, or left the arm short of the target.
uint8 CONTROLLER_FAILED=11
# The move stopped advancing.
uint8 STALLED=12
# The robot is in a protective, safeguard or emergency stop.
uint8 SAFETY_STOP=13
# The goal was cancelled or stopped.
uint8 CANCELED=14
# The robot is not powered, its program is not running, or the set-up is unsafe.
uint8 NOT_READY=15
# A fault in the node itself, which has logged it.
uint8 INTERNAL_ERROR=16

uint8 code
# The cause in words: the value, the bound and, where there is one, the way out.
# For a move that is OK, anything that its caller should know, one note a line.
string message
