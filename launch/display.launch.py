"""An arm in RViz 2, posed with joint sliders. Nothing here can move a robot."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from kin_ros.errors import KinRosError
from kin_ros.ros.launching.arguments import argument, declare, flag, text
from kin_ros.ros.launching.arm import ArmLaunch, is_installed


def start(context):
    sliders = "joint_state_publisher_gui" if flag(context, "gui") else "joint_state_publisher"
    if not is_installed(sliders):
        raise KinRosError(
            f"{sliders} is not installed: run "
            f"`sudo apt install ros-$ROS_DISTRO-{sliders.replace('_', '-')}`, or use `kin_ros view --offline`"
        )
    arm = ArmLaunch(
        context,
        text(context, "robot"),
        namespace=text(context, "namespace"),
        localhost_only=flag(context, "localhost_only"),
        # A topic of their own, so that no server takes the sliders for a measured state.
        remappings=[("joint_states", "kin_ros/slider_states")],
    )
    return [arm.node("state_publisher"), arm.helper(sliders), *arm.rviz()]


def generate_launch_description():
    return LaunchDescription(
        [
            *declare(
                robot="ur5e",
                calibration="",
                tool="",
                namespace="",
                tf_prefix="",
                params_file="",
                localhost_only=True,
                rviz=True,
            ),
            argument("gui", True, "Show the sliders; without them the arm stands still."),
            OpaqueFunction(function=start),
        ]
    )
