"""The kin_ros servers on any ros2_control trajectory controller that is already running."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from kin_ros.ros.launching.arguments import argument, declare, flag, text
from kin_ros.ros.launching.arm import ArmLaunch


def start(context):
    arm = ArmLaunch(
        context,
        text(context, "robot"),
        namespace=text(context, "namespace"),
        use_sim_time=flag(context, "use_sim_time"),
        remappings=[("joint_states", text(context, "joint_states"))],
    )
    return [
        arm.node("state_publisher", tool_only=not flag(context, "publish_tf")),
        arm.node("kinematics_server"),
        arm.node("trajectory_server", controller=text(context, "controller")),
        *arm.rviz(),
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            *declare(
                robot=None,
                calibration="",
                tool="",
                namespace="",
                tf_prefix="",
                params_file="",
                use_sim_time=False,
                rviz=False,
            ),
            argument(
                "controller",
                "joint_trajectory_controller",
                "Name of the trajectory controller, or of its FollowJointTrajectory action.",
            ),
            argument("joint_states", "joint_states", "Topic with the measured joints."),
            argument(
                "publish_tf",
                False,
                "Publish the whole arm's TF and robot_description, where no robot_state_publisher does.",
            ),
            OpaqueFunction(function=start),
        ]
    )
