"""A real Universal Robots arm: the official driver, with the kin_ros servers on its controller."""

import os

from ament_index_python.packages import get_package_share_path
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, LogInfo, OpaqueFunction
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch.utilities import perform_substitutions

from kin_ros.errors import KinRosError
from kin_ros.ros.launching.arguments import argument, declare, flag, text
from kin_ros.ros.launching.arm import ArmLaunch, is_installed
from kin_ros.ros.launching.ur_driver import (
    driver_arguments,
    refuse_driver_names,
    require_same_model,
    usual_controller,
)

DEFAULT_UR_TYPE = "ur5e"


def start(context):
    type_was_given = bool(text(context, "ur_type"))
    if not type_was_given:
        context.launch_configurations["ur_type"] = DEFAULT_UR_TYPE
    robot = text(context, "robot") or text(context, "ur_type")
    arm = ArmLaunch(context, robot)
    mock = flag(context, "use_mock_hardware")
    controller = text(context, "controller")
    actions = []
    if flag(context, "start_driver"):
        require_same_model(robot, text(context, "ur_type"))
        driver, controller = include_driver(context, controller, arm.calibration, mock)
        actions.append(driver)
    controller = controller or usual_controller(os.environ.get("ROS_DISTRO", ""))
    if not type_was_given and (flag(context, "start_driver") or not text(context, "robot")):
        actions.append(
            LogInfo(msg=f"WARNING: no ur_type:= was given, so the arm is taken to be a {DEFAULT_UR_TYPE}")
        )
    if not (arm.calibration or mock):
        actions.append(LogInfo(msg="no calibration:= was given, so poses may be off by millimetres"))
    return [
        *actions,
        # The driver's robot_state_publisher has every frame but the tool centre point.
        arm.node("state_publisher", tool_only=True),
        arm.node("kinematics_server"),
        arm.node("trajectory_server", controller=controller, hardware=True),
        *arm.rviz(),
    ]


def include_driver(context, controller, calibration, mock):
    """Return the driver's launch file, given the arguments that it declares, and the controller's name."""
    if not is_installed("ur_robot_driver"):
        raise KinRosError(
            "ur_robot_driver is not installed: run `sudo apt install ros-$ROS_DISTRO-ur-robot-driver`, "
            "or give start_driver:=false if it runs elsewhere"
        )
    refuse_driver_names(context.launch_configurations)
    path = get_package_share_path("ur_robot_driver") / "launch" / "ur_control.launch.py"
    source = PythonLaunchDescriptionSource(str(path))
    declared = {item.name: item for item in source.get_launch_description(context).get_launch_arguments()}
    controller = controller or perform_substitutions(
        context, declared["initial_joint_controller"].default_value
    )
    arguments = driver_arguments(
        declared,
        robot_ip=text(context, "robot_ip"),
        ur_type=text(context, "ur_type"),
        tf_prefix=text(context, "tf_prefix"),
        controller=controller,
        calibration=calibration,
        mock=mock,
        verify_robot_model="true" if flag(context, "verify_robot_model") else "false",
    )
    return IncludeLaunchDescription(source, launch_arguments=arguments.items()), controller


def generate_launch_description():
    return LaunchDescription(
        [
            argument("start_driver", True, "Start the driver; false if it is already running."),
            DeclareLaunchArgument(
                "robot_ip",
                description="Address of the robot. Required, unless start_driver is false.",
                condition=IfCondition(LaunchConfiguration("start_driver")),
            ),
            argument("ur_type", "", f"The model, as the driver names it; {DEFAULT_UR_TYPE} if empty."),
            argument("verify_robot_model", True, "Have the driver end if the robot is another model."),
            argument("robot", "", "A robot file of your own; empty for the shipped one of ur_type."),
            argument("use_mock_hardware", False, "Run the driver without a robot."),
            argument("controller", "", "Name of the trajectory controller; empty for the driver's default."),
            *declare(calibration="", tool="", tf_prefix="", params_file="", rviz=False),
            OpaqueFunction(function=start),
        ]
    )
