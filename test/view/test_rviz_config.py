"""The RViz 2 config listens to what the nodes really use."""

import pytest
import yaml

import kin_ros
from kin_ros.model import shipped_robots
from kin_ros.resources import share_directory

VIEW = yaml.safe_load((share_directory() / "config" / "kin_ros.rviz").read_text())["Visualization Manager"]
DISPLAYS = {display["Class"].rpartition("/")[2]: display for display in VIEW["Displays"]}


def test_every_shipped_robot_has_the_fixed_frame():
    frame = VIEW["Global Options"]["Fixed Frame"]
    assert all(frame in kin_ros.Robot.load(name).model.frame_names for name in shipped_robots())


@pytest.mark.ros
def test_each_topic_has_its_node_with_the_same_type_and_durability():
    from ros_rig import Peer, wait_for

    from kin_ros.ros.simulation import Simulation

    assert DISPLAYS["TF"]["Enabled"]
    with Simulation(namespace="shown"), Peer("/shown") as peer:
        publishers, subscribers = (
            peer.node.get_publishers_info_by_topic,
            peer.node.get_subscriptions_info_by_topic,
        )
        for topic, find, kind in (
            (DISPLAYS["RobotModel"]["Description Topic"], publishers, "std_msgs/msg/String"),
            (DISPLAYS["Path"]["Topic"], publishers, "nav_msgs/msg/Path"),
            (DISPLAYS["Pose"]["Topic"], subscribers, "geometry_msgs/msg/PoseStamped"),
        ):
            (end,) = wait_for(lambda find=find, topic=topic: find(f"/shown/{topic['Value']}"))
            assert end.topic_type == kind
            assert end.qos_profile.durability.name == topic["Durability Policy"].upper().replace(" ", "_")
