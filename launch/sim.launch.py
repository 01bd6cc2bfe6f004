"""A simulated arm: the two servers, the simulator, TF and RViz 2."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from kin_ros.ros.launching.arguments import argument, declare, flag, text
from kin_ros.ros.launching.arm import ArmLaunch
from kin_ros.ros.settings import realistic_parameters


def start(context):
    arm = ArmLaunch(
        context,
        text(context, "robot"),
        namespace=text(context, "namespace"),
        use_sim_time=flag(context, "use_sim_time"),
        localhost_only=flag(context, "localhost_only"),
    )
    flaws = realistic_parameters() if flag(context, "realistic") else {}
    if release := text(context, "release"):
        flaws["release"] = release
    return [
        arm.node("sim_controller", **flaws),
        arm.node("state_publisher"),
        arm.node("kinematics_server"),
        arm.node("trajectory_server", simulator_only=True),
        *arm.rviz(),
    ]


def generate_launch_description():
    arguments = declare(
        robot="ur5e",
        calibration="",
        tool="",
        namespace="",
        tf_prefix="",
        params_file="",
        use_sim_time=False,
        localhost_only=True,
        rviz=True,
    )
    arguments += [
        argument("realistic", False, "Give the arm a real one's lag, noise and latency."),
        argument("release", "", "Act as the controller of humble, jazzy, kilted or rolling."),
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])
