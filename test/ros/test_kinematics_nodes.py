"""The FK and IK services and TF, over DDS, for joints that the test itself publishes."""

import math
import time
from contextlib import contextmanager
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import TransformStamped
from kin_ros_interfaces.srv import SolveIK
from rclpy.qos import DurabilityPolicy, QoSProfile
from robot_files import ur5e_reference
from ros_moves import assert_status, fk
from ros_rig import UR_JOINTS, H, Peer, matrix, new_namespace, nodes, pose_of, stamped, wait_for
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from kin_ros import Robot
from kin_ros.ros.common.runtime import LATCHED
from kin_ros.ros.kinematics_server import KinematicsServer
from kin_ros.ros.state_publisher import StatePublisher

pytestmark = pytest.mark.ros

AT_H = stamped((-0.4919, -0.1333, 0.4879), (0.707107, 0.707107, 0, 0))
EVERY_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
ASKEW = np.array([0.3, -1.1, 0.9, -2.0, 0.7, 2.5])


class Rig(Peer):
    """A peer in place of the driver. Each rig has its own prefix, since /tf is shared."""

    def __init__(self, namespace, prefix):
        super().__init__(namespace)
        self.prefix = prefix
        self._states = self.run(self.node.create_publisher, JointState, "joint_states", 10)

    def publish(self, names, positions):
        wait_for(lambda: self._states.get_subscription_count() >= 2)
        state = JointState(name=[self.prefix + name for name in names], position=[*map(float, positions)])
        state.header.stamp = self.node.get_clock().now().to_msg()
        self._states.publish(state)
        return state.header.stamp

    def frames(self, names, q):
        """Return every frame's pose in the root frame, composed from TF, for the joints ``q``."""

        def own(messages):
            edges = [edge for message in messages for edge in message.transforms]
            return [edge for edge in edges if edge.child_frame_id.startswith(self.prefix)]

        with (
            self.listening(TFMessage, "/tf_static", EVERY_LATCHED) as fixed,
            self.listening(TFMessage, "/tf") as moving,
        ):
            stamps = []
            wait_for(
                lambda: (
                    stamps.append(self.publish(names, q))
                    or any(e.header.stamp in stamps for e in own(moving))
                )
            )
            edges = [*wait_for(lambda: own(fixed)), *(e for e in own(moving) if e.header.stamp in stamps)]
        tree = {
            e.child_frame_id: (e.header.frame_id, matrix(e.transform.translation, e.transform.rotation))
            for e in edges
        }
        return {name.removeprefix(self.prefix): pose for name, pose in composed(tree).items()}

    def ik(self, pose, **fields):
        return self.call(SolveIK, "kin_ros/ik", pose=pose, **fields)


@contextmanager
def rig(prefix, **parameters):
    namespace = new_namespace()
    with (
        nodes(
            namespace,
            KinematicsServer,
            StatePublisher,
            tf_prefix=prefix,
            joint_state_timeout=600,
            **parameters,
        ),
        Rig(namespace, prefix) as peer,
    ):
        yield peer


@pytest.fixture(scope="module")
def ur5e():
    with rig("") as peer:
        yield peer


def composed(tree):
    def pose(frame):
        return pose(tree[frame][0]) @ tree[frame][1] if frame in tree else np.eye(4)

    return {frame: pose(frame) for frame in tree}


def transform(xyz, rpy, turn=0.0):
    T = np.eye(4)
    T[:3, :3] = (Rotation.from_euler("xyz", rpy) * Rotation.from_euler("z", turn)).as_matrix()
    T[:3, 3] = xyz
    return T


def official_frames(q):
    tree = {}
    for joint in ElementTree.parse(ur5e_reference("ur5e.urdf")).getroot().findall("joint"):
        xyz, rpy = ([*map(float, joint.find("origin").get(key, "0 0 0").split())] for key in ("xyz", "rpy"))
        turn = dict(zip(UR_JOINTS, q)).get(joint.get("name"), 0.0)
        tree[joint.find("child").get("link")] = (joint.find("parent").get("link"), transform(xyz, rpy, turn))
    return composed(tree)


def test_every_link_frame_in_tf_equals_universal_robots_own(ur5e):
    links = [name.replace("_joint", "_link") for name in UR_JOINTS[3:]]
    links += [
        "base",
        "base_link_inertia",
        "shoulder_link",
        "upper_arm_link",
        "forearm_link",
        "flange",
        "tool0",
    ]
    for q in np.random.default_rng(0).uniform(-math.pi, math.pi, (3, 6)):
        frames, official = ur5e.frames(UR_JOINTS, q), official_frames(q)
        for link in links:
            assert frames[link] == pytest.approx(official[link], abs=1e-8), link
        assert pose_of(fk(ur5e, q, frame_id="base_link").pose) == pytest.approx(frames["tool0"], abs=1e-12)


def test_k5_fk_and_tf_agree_at_zero(ur5e):
    frames = ur5e.frames(UR_JOINTS, np.zeros(6))
    reply = fk(ur5e, np.zeros(6))
    assert reply.pose.header.frame_id == "base"
    for T in (pose_of(reply.pose), np.linalg.inv(frames["base"]) @ frames["tool0"]):
        assert T[:3, 3] == pytest.approx([-0.8172, -0.2329, 0.0628], abs=1e-9)


def test_k4_a_frame_id_is_never_ignored(ur5e):
    in_base_link = ((0.4919, 0.1333, 0.4879), (-0.707107, 0.707107, 0, 0))
    reply = ur5e.ik(stamped(*in_base_link, "base_link"), seed=H.tolist())
    assert_status(reply, "OK")
    assert reply.positions == pytest.approx(H, abs=1e-6)
    assert_status(ur5e.ik(stamped(*in_base_link, "nope"), seed=H.tolist()), "UNKNOWN_FRAME", "nope")
    assert_status(fk(ur5e, H, frame_id="base_lnk"), "UNKNOWN_FRAME", "did you mean 'base_link'")
    assert pose_of(fk(ur5e, ASKEW, frame_id="tool0").pose) == pytest.approx(np.eye(4), abs=1e-12)


def test_k3_no_answer_comes_with_its_cause(ur5e):
    reply = ur5e.ik(stamped((2, 0, 0.5)))
    assert_status(reply, "UNREACHABLE")
    assert not reply.positions
    with rig("puma_", robot="puma560") as puma:
        pose = fk(puma, [0, 0, 0, 0, 2.6, 0]).pose
        assert_status(puma.ik(pose), "JOINT_LIMIT", "puma_joint_")
        solutions = puma.ik(pose, ignore_limits=True).solutions
        assert len(solutions) == 8
        assert not any(solution.within_limits for solution in solutions)
        # With no joint states, zeros are not assumed, and IK starts from home.
        assert_status(fk(puma), "NO_JOINT_STATE", "joint_states")
        home = Robot.load("puma560").home
        assert puma.ik(fk(puma, home).pose).positions == pytest.approx(home, abs=1e-9)


def test_ik_gives_every_branch_nearest_first_and_takes_a_configuration(ur5e):
    pose = fk(ur5e, ASKEW).pose
    reply = ur5e.ik(pose, seed=ASKEW.tolist())
    assert reply.joint_names == UR_JOINTS
    assert reply.positions == reply.solutions[0].positions == pytest.approx(ASKEW, abs=1e-9)
    distances = [np.linalg.norm(solution.positions - ASKEW) for solution in reply.solutions]
    assert distances == sorted(distances)
    assert len({solution.configuration for solution in reply.solutions}) == len(distances) > 1
    last = reply.solutions[-1]
    assert ur5e.ik(pose, seed=ASKEW.tolist(), configuration=last.configuration).positions == last.positions
    assert (
        ur5e.ik(fk(ur5e, [0, -1, 1, 0, 0, 0]).pose, seed=[0.0, -1.0, 1.0, 0.0, 0.0, 0.0])
        .solutions[0]
        .singular
    )


def test_position_only_ignores_even_a_zero_quaternion(ur5e):
    reply = ur5e.ik(stamped((0.3, 0.2, 0.4), (0, 0, 0, 0)), position_only=True)
    assert pose_of(fk(ur5e, reply.positions).pose)[:3, 3] == pytest.approx([0.3, 0.2, 0.4], abs=1e-8)


def test_e1_joint_states_are_matched_by_name(ur5e):
    def tool_position():
        reply = fk(ur5e)
        return pose_of(reply.pose)[:3, 3] == pytest.approx([-0.4919, -0.1333, 0.4879], abs=1e-9)

    names, positions = zip(*sorted([*zip(UR_JOINTS, H), ("gripper_joint", 0.04)]))
    wait_for(lambda: ur5e.publish(names, positions) and tool_position())
    ur5e.publish(["gripper_joint"], [0.01])
    time.sleep(0.1)
    assert tool_position()
    assert pose_of(
        fk(ur5e, positions[:1] + positions[2:], joint_names=names[:1] + names[2:]).pose
    ) == pytest.approx(pose_of(AT_H), abs=1e-6)


def test_the_default_seed_is_the_measured_state(ur5e):
    wound = H + 2 * math.pi * np.array([0, 0, 0, 1, 1, 0])
    wait_for(
        lambda: ur5e.publish(UR_JOINTS, wound) and np.allclose(ur5e.ik(AT_H).positions, wound, atol=1e-5)
    )


def test_bad_requests_get_a_status_and_the_node_lives_on(ur5e):
    for reply in (
        fk(ur5e, [0, 0]),
        fk(ur5e, [math.nan] * 6),
        fk(ur5e, [1e300] * 6),
        fk(ur5e, joint_names=UR_JOINTS),
        fk(ur5e, H, joint_names=["elbow"] * 6),
        fk(ur5e, H, joint_names=["elbow_joint"] * 6),
        ur5e.ik(stamped((0.3, 0.2, 0.4), (0, 0, 0, 0))),
        ur5e.ik(stamped((math.inf, 0, 0))),
        ur5e.ik(AT_H, seed=[0.0]),
        ur5e.ik(AT_H, configuration="sideways"),
    ):
        assert_status(reply, "INVALID_INPUT")
    assert_status(fk(ur5e, H), "OK")


def test_the_description_is_latched(ur5e):
    with ur5e.listening(String, "robot_description", LATCHED) as messages:
        urdf = ElementTree.fromstring(wait_for(lambda: messages)[0].data)
    assert {joint.get("name") for joint in urdf.findall("joint")} >= set(UR_JOINTS)


def test_fk_ik_tf_and_the_urdf_follow_the_calibration_and_tool_parameters():
    path = ur5e_reference("calibration_a.yaml")
    origins = [
        block for block in yaml.safe_load(path.read_text())["kinematics"].values() if isinstance(block, dict)
    ]
    T_base_tool0 = np.eye(4)
    for origin, turn in zip(origins, ASKEW):
        values = [float(origin[key]) for key in ("x", "y", "z", "roll", "pitch", "yaw")]
        T_base_tool0 = T_base_tool0 @ transform(values[:3], values[3:], turn)
    T_base_tcp = T_base_tool0 @ transform([0, 0.01, 0.1], [0.5, 0, 0])
    with rig("calibrated_", calibration=str(path), tool="0, 0.01, 0.1, 0.5, 0, 0") as peer:
        pose = fk(peer, ASKEW).pose
        assert pose_of(pose) == pytest.approx(T_base_tcp, abs=1e-9)
        assert peer.ik(pose, seed=(ASKEW + 0.1).tolist()).positions == pytest.approx(ASKEW, abs=1e-7)
        frames = peer.frames(UR_JOINTS, ASKEW)
        assert frames["tool0"] == pytest.approx(frames["base"] @ T_base_tool0, abs=1e-9)
        assert frames["tcp"] == pytest.approx(frames["base"] @ T_base_tcp, abs=1e-9)
        with peer.listening(String, "robot_description", LATCHED) as messages:
            urdf = ElementTree.fromstring(wait_for(lambda: messages)[0].data)
    xyz = urdf.find("joint[@name='calibrated_elbow_joint']/origin").get("xyz").split()
    assert [*map(float, xyz)] == pytest.approx([float(origins[2][key]) for key in "xyz"], abs=1e-9)


def test_tf_follows_a_slider():
    scara = Robot.load("scara")
    q = scara.home + 0.05
    with rig("scara_", robot="scara") as peer:
        frames = peer.frames(scara.joint_names, q)
    assert np.linalg.inv(frames.get("base", np.eye(4))) @ frames["tcp"] == pytest.approx(
        scara.fk(q), abs=1e-12
    )


def test_beside_a_driver_only_the_tool_frame_is_published():
    namespace = new_namespace()
    with nodes(namespace, StatePublisher, tool_only=True, tf_prefix="only_"), Peer(namespace) as peer:
        with peer.listening(TFMessage, "/tf_static", EVERY_LATCHED) as messages:
            (own,) = wait_for(
                lambda: [m for m in messages if m.transforms[0].child_frame_id.startswith("only_")]
            )
        assert [(e.header.frame_id, e.child_frame_id) for e in own.transforms] == [("only_tool0", "only_tcp")]
        topics = peer.node.get_publisher_names_and_types_by_node("state_publisher", namespace)
    assert not {"/tf", f"{namespace}/robot_description"} & dict(topics).keys()


def test_other_frames_and_a_moved_world_come_from_tf():
    pytest.importorskip("tf2_ros")
    with rig("cell_") as peer:
        camera = TransformStamped(child_frame_id="camera")
        camera.header.frame_id, camera.transform.translation.z = "cell_base", 1.0
        peer.run(peer.node.create_publisher, TFMessage, "/tf_static", LATCHED).publish(
            TFMessage(transforms=[camera])
        )
        reply = wait_for(lambda: (reply := fk(peer, H, frame_id="camera")).status.message == "" and reply)
        assert pose_of(reply.pose)[:3, 3] == pytest.approx([-0.4919, -0.1333, -0.5121], abs=1e-9)
        assert peer.ik(reply.pose).positions == pytest.approx(H, abs=1e-9)

    namespace = new_namespace()
    with nodes(namespace, KinematicsServer, tf_prefix="mounted_"), Peer(namespace) as peer:
        mount = TransformStamped(child_frame_id="mounted_base")
        mount.header.frame_id, mount.transform.translation.z = "world", 0.8
        peer.run(peer.node.create_publisher, TFMessage, "/tf_static", LATCHED).publish(
            TFMessage(transforms=[mount])
        )
        wait_for(lambda: fk(peer, H, frame_id="world").pose.pose.position.z == pytest.approx(1.2879))
