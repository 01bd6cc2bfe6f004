"""The ROS side of the simulator: its goals, its status topics, and the check before it starts."""
