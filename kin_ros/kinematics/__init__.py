"""Forward kinematics, inverse kinematics and collision checks. `kin_ros.Robot` is their front."""
