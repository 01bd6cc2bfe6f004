"""A simulated arm under a model of ros2_control's joint_trajectory_controller, release by release."""
