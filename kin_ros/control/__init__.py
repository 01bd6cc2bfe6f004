"""Running a trajectory on a controller: sending, supervising and stopping it. Nothing here imports ROS.

The logic sees the arm only through `arm.Arm` and never blocks, so tests run it in virtual time against
`simulation`. Read in this order: `move`, `supervisor`, `command_clock`, `controlled_stop`, `splice`.
"""
