"""The move actions, over DDS, on the simulator."""

import math
import time

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point, PointStamped, PoseStamped
from kin_ros_interfaces.action import MoveJ, MoveL, MovePath
from kin_ros_interfaces.msg import MoveOptions, ToolLimits, Waypoint
from nav_msgs.msg import Path
from rcl_interfaces.srv import DescribeParameters, ListParameters
from ros_moves import assert_stands, assert_status, duration, fk, measured, move_j, put
from ros_rig import (
    ALONE,
    NODES,
    UR_JOINTS,
    H,
    Peer,
    new_namespace,
    pose_of,
    stamped,
    turned,
    wait_for,
)
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

from kin_ros import Robot
from kin_ros.ros import Simulation
from kin_ros.ros.common.runtime import LATCHED

pytestmark = pytest.mark.ros

UR5E = Robot.load("ur5e")
DOWN = (0.707107, 0.707107, 0, 0)
AT_H = np.array([-0.4919, -0.1333, 0.4879])
PLAN = MoveOptions(plan_only=True)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    file = tmp_path_factory.mktemp("cell") / "cell.yaml"
    file.write_text(
        "extends: ur5e\nfloor: -0.01\nboxes: [{name: post, size: [0.1, 0.1, 1], xyz: [0.1, 0.6, 0.5]}]\n"
    )
    namespace = new_namespace()
    with Simulation(file, namespace=namespace, parameters=ALONE), Peer(namespace) as peer:
        yield peer


@pytest.fixture
def peer(simulated):
    put(simulated, H)
    return simulated


def send(peer, kind, **fields):
    name = {MoveJ: "move_j", MoveL: "move_l", MovePath: "move_path"}[kind]
    return peer.send(kind, f"kin_ros/{name}", **fields).result


def down_at(offset):
    return stamped(AT_H + offset, DOWN)


def test_a_joint_move_reports_its_progress_and_arrives(peer):
    target = H + 0.2
    goal = move_j(peer, target, duration=0.8, profile="cubic")
    assert_status(goal.result, "OK")
    assert goal.state == GoalStatus.STATUS_SUCCEEDED
    assert goal.result.trajectory.joint_names == UR_JOINTS
    assert duration(goal.result) == pytest.approx(0.8)
    assert goal.result.failed_fraction < 0
    assert measured(peer) == pytest.approx(target, abs=1e-12)
    progress = [
        feedback.progress for feedback in wait_for(lambda: goal.feedback[-1].progress == 1 and goal.feedback)
    ]
    assert progress == sorted(progress)
    assert any(0 < value < 1 for value in progress)
    for feedback in goal.feedback:
        assert pose_of(feedback.pose) == pytest.approx(UR5E.fk(feedback.positions), abs=1e-12)


def test_plan_only_moves_nothing_and_takes_names_and_a_start(peer):
    start = turned(H, 0, 1.0)
    options = MoveOptions(
        plan_only=True, start=start[::-1].tolist(), velocity_scale=1 / math.pi, acceleration_scale=0.4
    )
    result = send(peer, MoveJ, positions=H[::-1].tolist(), joint_names=UR_JOINTS[::-1], options=options)
    assert duration(result) == pytest.approx(1.5)
    assert [result.trajectory.points[k].positions.tolist() for k in (0, -1)] == [start.tolist(), H.tolist()]
    assert assert_stands(peer, 0.1).tolist() == H.tolist()


def test_p4_a_move_to_nowhere_succeeds_at_once(peer):
    result = move_j(peer, H).result
    assert_status(result, "OK")
    assert len(result.trajectory.points) == 1


def test_a_pose_goal_takes_its_frame_and_configuration(peer):
    pose = stamped((0.4919, 0.1333, 0.4879), (-0.707107, 0.707107, 0, 0), "base_link")
    assert send(peer, MoveJ, pose=pose, options=PLAN).trajectory.points[-1].positions == pytest.approx(
        H, abs=1e-5
    )
    end = send(peer, MoveJ, pose=pose, configuration="back", options=PLAN).trajectory.points[-1].positions
    assert "back" in UR5E.configuration(end)
    assert UR5E.fk(end)[:3, 3] == pytest.approx(AT_H)


def test_a_line_is_followed_by_the_measured_tool(peer):
    with peer.listening(JointState, "joint_states") as states:
        result = send(
            peer, MoveL, pose=down_at([0, 0, -0.1]), tool_limits=ToolLimits(speed=0.2, acceleration=1.0)
        )
    assert_status(result, "OK")
    assert duration(result) == pytest.approx(0.7)
    assert not result.slowed
    tool = UR5E.fk(np.array([state.position for state in states]))[:, :3, 3]
    assert np.abs(tool[:, :2] - AT_H[:2]).max() < 1e-4
    assert fk(peer).pose.pose.position.z == pytest.approx(0.3879)


@pytest.mark.parametrize(
    ("frame", "step"), [("base", [0.02, 0, 0.05]), ("base_link", [-0.02, 0, 0.05]), ("tcp", [0, 0.02, -0.05])]
)
def test_an_offset_is_along_the_axes_of_its_frame(peer, frame, step):
    offset = stamped((0.02, 0, 0.05), (0, 0, math.sin(0.1), math.cos(0.1)), frame)
    end = send(peer, MoveL, pose=offset, relative=True, options=PLAN).trajectory.points[-1].positions
    turn = UR5E.fk(end)[:3, :3] @ UR5E.fk(H)[:3, :3].T
    assert UR5E.fk(end)[:3, 3] - AT_H == pytest.approx(step, abs=1e-8)
    assert math.atan2(turn[1, 0], turn[0, 0]) == pytest.approx(-0.2 if frame == "tcp" else 0.2)


def test_p1_p2_a_line_is_slowed_or_refused_and_says_so(peer):
    result = send(
        peer,
        MoveL,
        pose=stamped((0.4919, -0.14, 0.4879), DOWN),
        tool_limits=ToolLimits(speed=0.5),
        options=PLAN,
    )
    assert_status(result, "OK")
    assert result.slowed
    result = send(peer, MoveL, pose=stamped((0.4919, 0.1333, 0.4879), DOWN))
    assert_status(result, "UNREACHABLE")
    assert result.failed_fraction == pytest.approx(0.37, abs=0.01)
    assert not result.trajectory.points


def test_a_path_of_all_three_kinds_is_followed(peer):
    via = PointStamped(header=Header(frame_id="base_link"), point=Point(x=0.4419, y=0.1033, z=0.4579))
    waypoints = [
        Waypoint(pose=down_at([0.05, 0, 0]), blend_radius=0.01),
        Waypoint(kind="circular", pose=down_at([0.05, 0.06, 0]), via=via, tool_limits=ToolLimits(speed=0.3)),
        Waypoint(kind="joint", positions=turned(H, 5, 0.1).tolist()),
    ]
    result = send(peer, MovePath, waypoints=waypoints)
    assert_status(result, "OK")
    assert result.failed_waypoint == 0
    lowest = UR5E.fk(np.array([point.positions for point in result.trajectory.points]))[:, 2, 3].min()
    assert lowest == pytest.approx(0.4579, abs=2e-3)
    assert measured(peer) == pytest.approx(turned(H, 5, 0.1))


def test_a_refused_path_names_its_waypoint(peer):
    first = Waypoint(pose=down_at([0.05, 0, 0]))
    for second, status in (
        (Waypoint(pose=down_at([-1, 0, 0])), "UNREACHABLE"),
        (Waypoint(pose=stamped(AT_H, DOWN, "nope")), "UNKNOWN_FRAME"),
        (Waypoint(), "INVALID_INPUT"),
        (Waypoint(kind="spline", positions=H.tolist()), "INVALID_INPUT"),
        (Waypoint(kind="circular", positions=H.tolist()), "INVALID_INPUT"),
    ):
        result = send(peer, MovePath, waypoints=[first, second])
        assert_status(result, status, "waypoint 2")
        assert result.failed_waypoint == 2


def test_the_guard_refuses_moves_through_the_arm_the_floor_and_a_box(peer):
    for target, part in (
        (turned(H, 2, 1.55), "upper_arm"),
        (turned(H, 1, 1.3), "floor"),
        (turned(H, 0, -3), "post"),
    ):
        result = move_j(peer, target).result
        assert_status(result, "COLLISION", part)
        assert 0 < result.failed_fraction < 1
    assert peer.set("trajectory_server", check_collisions=False) == []
    assert_status(move_j(peer, turned(H, 0, -3), plan_only=True).result, "OK")
    assert peer.set("trajectory_server", check_collisions=True) == []


def test_bad_goals_are_accepted_and_aborted_and_move_nothing(peer):
    there = turned(H, 0, 0.5).tolist()
    bad_options = [
        {"profile": "bezier"},
        {"velocity_scale": 1.5},
        {"acceleration_scale": -0.1},
        {"velocity_scale": math.nan},
        {"duration": 0.01},
        {"duration": 1e9},
        {"start": H.tolist()},
    ]
    invalid = [
        *((kind, {}) for kind in (MoveJ, MoveL, MovePath)),
        *((MoveJ, {"positions": there, "options": MoveOptions(**options)}) for options in bad_options),
        (MoveJ, {"positions": there[:5]}),
        (MoveJ, {"positions": [math.nan] * 6}),
        (MoveJ, {"positions": there, "joint_names": ["pan"] * 6}),
        (MoveJ, {"positions": there, "pose": down_at(0)}),
        (MoveJ, {"positions": there, "configuration": "up"}),
        (MoveJ, {"pose": stamped(AT_H, DOWN, "")}),
        (MoveJ, {"pose": stamped(AT_H, (0, 0, 0, 0))}),
        (MoveL, {"positions": there, "relative": True}),
        (MoveL, {"positions": there, "tool_limits": ToolLimits(speed=-1.0)}),
        (MovePath, {"waypoints": [Waypoint(positions=there, blend_radius=math.nan)]}),
    ]
    for kind, fields in invalid:
        assert_status(send(peer, kind, **fields), "INVALID_INPUT")
    assert_status(send(peer, MoveJ, pose=stamped((2, 0, 0.5))), "UNREACHABLE")
    assert_status(send(peer, MoveL, pose=stamped(AT_H, DOWN, "nope")), "UNKNOWN_FRAME")
    goal = move_j(peer, turned(H, 0, 7.0))
    assert_status(goal.result, "JOINT_LIMIT", "shoulder_pan_joint")
    assert goal.state == GoalStatus.STATUS_ABORTED
    assert assert_stands(peer, 0.1).tolist() == H.tolist()


def test_sensor_noise_past_a_limit_does_not_lock_the_arm(peer):
    put(peer, turned(H, 5, 2 * math.pi + 5e-4))
    assert_status(move_j(peer, turned(H, 5, 6.2)).result, "OK")


def test_parameters_are_the_defaults_of_goals(peer):
    assert peer.set("trajectory_server", tool_speed=0.05, tool_acceleration=0.5) == []
    assert duration(send(peer, MoveL, pose=down_at([0, 0, -0.2]), options=PLAN)) == pytest.approx(4.1)
    assert peer.set("trajectory_server", tool_speed=0, tool_acceleration=0) == []


def test_parameters_are_described_and_checked(peer):
    for node in NODES:
        names = peer.call(ListParameters, f"{node}/list_parameters").result.names
        descriptors = peer.call(DescribeParameters, f"{node}/describe_parameters", names=names).descriptors
        assert "robot" in names
        assert {d.name for d in descriptors if not d.description} <= {
            "use_sim_time",
            "start_type_description_service",
        }
    assert len(peer.set("trajectory_server", velocity_scale=2.0, stall_timeout="soon", robot="puma560")) == 3
    assert "did you mean 'stall'" in peer.set("sim_controller", fault="stal")[0]
    assert "6 values" in peer.set("sim_controller", positions=[1.0])[0]


def test_the_planned_path_is_published_and_a_goal_pose_is_previewed(peer):
    def ends_at(xyz):
        return paths and paths[-1].poses and np.allclose(pose_of(paths[-1].poses[-1])[:3, 3], xyz)

    preview = peer.run(peer.node.create_publisher, PoseStamped, "kin_ros/preview_goal", 1)
    send(peer, MoveL, pose=down_at([0, 0.1, 0]), options=PLAN)
    with peer.listening(Path, "kin_ros/planned_path", LATCHED) as paths:
        wait_for(lambda: ends_at(AT_H + np.array([0, 0.1, 0])))
        assert paths[-1].header.frame_id == "base"
        assert pose_of(paths[-1].poses[0])[:3, 3] == pytest.approx(AT_H)
        wait_for(preview.get_subscription_count)
        preview.publish(stamped((-0.4, -0.3, 0.3), DOWN))
        wait_for(lambda: ends_at([-0.4, -0.3, 0.3]))
        preview.publish(stamped((2, 0, 0.5)))
        wait_for(lambda: not paths[-1].poses)
    time.sleep(0.1)
    assert measured(peer).tolist() == H.tolist()


def test_a_long_plan_is_returned_only_after_the_running_move(peer):
    corners = [AT_H + 0.05 * np.array([math.cos(step), math.sin(step), 0]) for step in range(300)]
    waypoints = [Waypoint(pose=stamped(corner, DOWN), blend_radius=0.01) for corner in corners]
    running = move_j(peer, turned(H, 5, 1.0), duration=600.0)
    running.reach(1e-5)
    with peer.listening(Path, "kin_ros/planned_path", LATCHED) as paths:
        plan = peer.send(MovePath, "kin_ros/move_path", waypoints=waypoints, options=PLAN)
        wait_for(lambda: any(np.allclose(pose_of(p.poses[-1])[:3, 3], corners[-1]) for p in paths if p.poses))
    assert_status(move_j(peer, H, plan_only=True).result, "OK")
    assert not plan.done()
    running.cancel()
    assert_status(running.result, "CANCELED")
    assert_status(plan.result, "OK")
    assert len(plan.result.trajectory.points) > 2000


def test_every_node_reports_its_health(peer):
    def newest():
        return {s.name.removeprefix(f"{peer.namespace}/"): s for report in reports for s in report.status}

    with peer.listening(DiagnosticArray, "/diagnostics") as reports:
        wait_for(
            lambda: all(node in newest() and newest()[node].level == DiagnosticStatus.OK for node in NODES)
        )
        assert "simulator" in newest()["trajectory_server"].message
        peer.set("sim_controller", fault="program_stopped")
        wait_for(lambda: "program is not running" in newest()["trajectory_server"].message)
        assert newest()["trajectory_server"].level == DiagnosticStatus.WARN
