"""The kinds of goal that the soak sends. Each checks how it ended, and where that left the arm."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from kin_ros_interfaces.action import MoveJ
from kin_ros_interfaces.msg import MoveOptions, Status
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from benchmarks.programs import START_UP_TIME
from kin_ros import KinRosError, Waypoint
from kin_ros.arrays import Array
from kin_ros.ros import Client
from kin_ros.ros.client.connection import Connection
from kin_ros.ros.client.sent_goal import SentGoal
from kin_ros.spatial import pose_from_xyz_rpy

MOVE_J, SET_FAULT = "kin_ros/move_j", "sim_controller/set_parameters"


def require(holds: object, what: str) -> None:
    if not holds:
        raise RuntimeError(f"expected that {what}")


@contextmanager
def failing(*names: str) -> Iterator[None]:
    """Require the block to fail with a status or an error of one of these names."""
    try:
        yield
    except KinRosError as error:
        if (getattr(error, "status", None) or type(error).__name__) not in names:
            raise
    else:
        require(False, f"the goal fails with {' or '.join(names)}")


class Goals:
    """Sends every kind once a round, in a random order, through the client and past its checks."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._arm = Client(timeout=START_UP_TIME)
        self._arm.fk(self._arm.joints)
        self._bare = Connection("", START_UP_TIME)
        self._bare.add(MoveJ, MOVE_J)
        self._bare.add(SetParameters, SET_FAULT)
        self._set_fault("")
        self._kinds = [getattr(self, name) for name in vars(Goals) if name.startswith("send_a_")]
        self._round: list[Callable[[], None]] = []
        self.sent_every_kind = False

    def close(self) -> None:
        self._bare.close()
        self._arm.close()

    def send_next(self) -> str:
        """Send one goal, and return the name of its kind."""
        self._round = self._round or list(self._random.permutation(self._kinds))
        kind = self._round.pop()
        kind()
        self.sent_every_kind |= not self._round
        return kind.__name__.removeprefix("send_a_").replace("_", " ")

    def send_a_joint_move(self) -> None:
        target = self._near_home()
        self._arm.move_j(target, profile=str(self._random.choice(["lspb", "cubic", "quintic"])))
        self._require_at(target)

    def send_a_line(self) -> None:
        target = self._near_home()
        self._arm.move_l(self._arm.robot.fk(target))
        self._require_at(target)

    def send_a_path(self) -> None:
        target = self._near_home()
        self._arm.move_path([self._arm.robot.fk(self._near_home()), Waypoint(target, "joint")])
        self._require_at(target)

    def send_a_plan(self) -> None:
        target = self._near_home() + 0.3
        with self._standing():
            plan = self._arm.move_l(self._arm.robot.fk(self._arm.ik(self._arm.fk(target))), plan_only=True)
        require(np.allclose(plan.positions[-1], target), "the plan ends at its target")

    def send_a_cancelled_move(self) -> None:
        """The cancel comes at any stage: before the goal is accepted, in planning, or under way."""
        with failing("CANCELED"):
            self._arm.move_j(self._far(), duration=30.0, timeout=10 ** self._random.uniform(-3.5, -0.5))
        self._require_rest()

    def send_a_stopped_move(self) -> None:
        self._interrupt(self._arm.stop, "CANCELED")

    def send_a_second_move(self) -> None:
        def intrude() -> None:
            with failing("BUSY"):
                self._arm.move_j(self._near_home())
            self._arm.stop()

        self._interrupt(intrude, "CANCELED")

    def send_a_move_into_a_fault(self) -> None:
        fault = str(self._random.choice(["protective_stop", "program_stopped"]))
        self._interrupt(lambda: self._set_fault(fault), "SAFETY_STOP", "NOT_READY", "CONTROLLER_FAILED")
        self._set_fault("")
        self._await_ready()

    def send_a_target_out_of_reach(self) -> None:
        move = self._random.choice([self._arm.move_j, self._arm.move_l])
        with self._standing(), failing("UnreachableError", "PathError"):
            move(pose_from_xyz_rpy([-2.0, 0.0, 0.5]))

    def send_a_malformed_goal(self) -> None:
        there = self._near_home().tolist()
        goals = [
            MoveJ.Goal(),
            MoveJ.Goal(positions=there[:4]),
            MoveJ.Goal(positions=[math.nan] * 6),
            MoveJ.Goal(positions=there, joint_names=["elbow"] * 6),
            MoveJ.Goal(positions=there, options=MoveOptions(velocity_scale=-1.0)),
            MoveJ.Goal(positions=there, options=MoveOptions(duration=1e-6)),
        ]
        with self._standing():
            code = self._send_bare(goals[self._random.integers(len(goals))])
        require(code == Status.INVALID_INPUT, f"a malformed goal is invalid input, not status {code}")

    def _near_home(self) -> Array:
        return self._arm.robot.home + self._random.uniform(-0.02, 0.02, 6)

    def _far(self) -> Array:
        return self._arm.robot.home + np.eye(6)[0]

    def _interrupt(self, action: Callable[[], None], *endings: str) -> None:
        actions = [action]
        with failing(*endings):
            self._arm.move_j(
                self._far(),
                duration=30.0,
                on_progress=lambda now: now.fraction and actions and actions.pop()(),
            )
        self._require_rest()

    def _send_bare(self, request: MoveJ.Goal) -> int:
        with SentGoal(self._bare, MoveJ, MOVE_J, moves=False) as goal:
            goal.send(request)
            list(goal.feedback(math.inf))
        return goal.result.status.code

    def _set_fault(self, fault: str) -> None:
        change = Parameter("fault", value=fault).to_parameter_msg()
        self._bare.call(SET_FAULT, SetParameters.Request(parameters=[change]))

    def _await_ready(self) -> None:
        """The server hears a moment later that the fault has been cleared."""
        while self._send_bare(MoveJ.Goal(positions=self._arm.joints.tolist())) != Status.OK:
            pass

    def _require_at(self, target: Array) -> None:
        require(np.allclose(self._arm.joints, target, atol=1e-6), "the arm is at its target")

    def _require_rest(self) -> None:
        with self._standing():
            self._arm.fk()

    @contextmanager
    def _standing(self) -> Iterator[None]:
        before = self._arm.joints
        yield
        require(np.array_equal(self._arm.joints, before), "the arm stands")
