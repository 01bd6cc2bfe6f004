"""The node that stands in for a driver: a trajectory controller, joint states and UR's status topics."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
from builtin_interfaces.msg import Duration, Time
from control_msgs.action import FollowJointTrajectory
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64

from kin_ros.arrays import Array
from kin_ros.errors import ExecutionError, InvalidInputError
from kin_ros.kinematics.checks import as_joints
from kin_ros.ros.common import robot_status
from kin_ros.ros.common.deferred_action import DeferredActionServer, Ending, OpenGoal
from kin_ros.ros.common.messages import floats, time_message
from kin_ros.ros.common.node import ArmNode
from kin_ros.ros.common.runtime import LATCHED, Spinner, Ticker, seconds_now, wall_timer
from kin_ros.ros.settings import SimulatorSettings
from kin_ros.ros.simulated.arm import INVALID_GOAL, SUCCESSFUL, SimulatedArm
from kin_ros.ros.simulated.goals import elapsed_since_stamp, ordered_points, points_of, tolerances_of
from kin_ros.ros.simulated.playback import objection
from kin_ros.ros.simulated.vacancy import require_vacant

_MONITOR_PERIOD = 0.05
"""The real controller's, for feedback and results."""


class SimController(ArmNode[SimulatorSettings]):
    """Moves an ideal arm. ``options`` go to rclpy's ``Node``.

    Raises:
        ExecutionError: Another node already publishes its joints or serves its action.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("sim_controller", SimulatorSettings, **options)
        settings = self.settings
        self._joints = [joint.name for joint in self.model.joints]
        self._arm = SimulatedArm(self._positions(settings))
        self._lock = threading.Lock()  # The ticker's thread shares the arm.
        self._goal: OpenGoal | None = None
        require_vacant(self, self._joints, settings.controller_action, settings.discovery_time)

        self._state = JointState(
            name=sorted(self._joints) if settings.joint_order == "alphabetical" else self._joints
        )
        self._order = np.array([self._joints.index(name) for name in self._state.name])
        self._states = self.create_publisher(JointState, "joint_states", 10)
        self._scaling = self.create_publisher(Float64, robot_status.SPEED_SCALING, 1)
        self._statuses = {
            topic: self.create_publisher(kind, topic, LATCHED)
            for topic, kind in robot_status.status_types().items()
        }
        self.create_publisher(Bool, settings.simulator_topic, LATCHED).publish(Bool(data=True))
        self._monitor = wall_timer(self, _MONITOR_PERIOD, self._watch_goal, running=False)
        self._action = DeferredActionServer(
            self, FollowJointTrajectory, settings.controller_action, self._begin, self._accepts
        )
        self._published_ns = 0
        self.reconfigure(settings, set())
        self._ticker = Ticker(self, settings.publish_rate, self._publish_state)
        self.get_logger().info(f"simulating {self.model.name}")

    def reconfigure(self, settings: SimulatorSettings, changed: set[str]) -> None:
        with self._lock:
            self._arm.advance(seconds_now(self))
            if "positions" in changed:
                if self._goal is not None:
                    raise InvalidInputError("the arm cannot be put elsewhere while it follows a trajectory")
                self._arm.positions = self._positions(settings)
            self._arm.speed_scaling, self._arm.fault = settings.speed_scaling, settings.fault
        self.settings = settings
        stopped = settings.fault == "protective_stop"
        values: dict[str, dict[str, int]] = {
            robot_status.SAFETY_MODE: {
                "mode": robot_status.PROTECTIVE_STOP if stopped else robot_status.NORMAL
            },
            robot_status.ROBOT_MODE: {"mode": robot_status.RUNNING},
            robot_status.PROGRAM_RUNNING: {"data": not stopped and settings.fault != "program_stopped"},
        }
        for topic, publisher in self._statuses.items():
            publisher.publish(publisher.msg_type(**values[topic]))
        self._publish_scaling()

    def health(self) -> str:
        self._publish_scaling()
        if self.settings.fault:
            raise ExecutionError(f"acting out the fault {self.settings.fault}")
        return "standing" if self._goal is None else "following a trajectory"

    def wind_down(self, spinner: Spinner) -> None:
        spinner.submit(self._end, "aborted", INVALID_GOAL, "the simulator is shutting down").result()
        self._action.wait_until_answered()
        self._ticker.close()
        spinner.submit(self._action.close).result()

    def _positions(self, settings: SimulatorSettings) -> Array:
        return as_joints(self.model, settings.positions or self.model.home, "parameter positions")

    def _accepts(self, goal: FollowJointTrajectory.Goal) -> bool:
        trajectory = goal.trajectory
        elapsed = elapsed_since_stamp(trajectory, seconds_now(self))
        why_not = objection(self._joints, trajectory.joint_names, points_of(trajectory), elapsed)
        if self.settings.fault in ("reject", "program_stopped"):
            why_not = f"the fault {self.settings.fault} is set"
        if why_not:
            self.get_logger().error(f"rejected a trajectory: {why_not}")
        return not why_not

    def _begin(self, goal: OpenGoal) -> None:
        trajectory = goal.request.trajectory
        points, tolerances = (
            ordered_points(trajectory, self._joints),
            tolerances_of(goal.request, self._joints),
        )
        with self._lock:
            now = seconds_now(self)
            self._arm.advance(now)
            self._arm.follow(points, elapsed_since_stamp(trajectory, now), tolerances)
        if self._goal is not None:
            self._goal.end("aborted", _result(INVALID_GOAL, "a new goal replaced this one"))
        self._goal = goal
        goal.on_cancel = lambda: self._end("canceled", SUCCESSFUL, "")
        self._monitor.reset()

    def _watch_goal(self) -> None:
        if self._goal is None:
            return
        feedback = FollowJointTrajectory.Feedback(joint_names=self._joints)
        with self._lock:
            arm, now = self._arm, self.get_clock().now()
            arm.advance(now.nanoseconds * 1e-9)
            verdict, clock, desired, actual = (
                arm.verdict(),
                arm.clock,
                arm.desired,
                (arm.positions, arm.velocities),
            )
        feedback.header.stamp = now.to_msg()
        feedback.desired.time_from_start = time_message(Duration, round(clock * 1e9))
        error = np.subtract(desired, actual)
        for point, state in ((feedback.desired, desired), (feedback.actual, actual), (feedback.error, error)):
            point.positions, point.velocities = map(floats, state)
        self._goal.publish_feedback(feedback)
        self._publish_scaling()
        if verdict:
            self._end("succeeded" if verdict[0] == SUCCESSFUL else "aborted", *verdict)

    def _end(self, ending: Ending, code: int, text: str) -> None:
        with self._lock:
            self._arm.advance(seconds_now(self))
            self._arm.hold()
        self._monitor.cancel()
        if self._goal is not None:
            self._goal.end(ending, _result(code, text))
            self._goal = None

    def _publish_scaling(self) -> None:
        self._scaling.publish(Float64(data=100.0 * self._arm.rate))

    def _publish_state(self) -> None:
        with self._lock:
            now_ns = self.get_clock().now().nanoseconds
            self._arm.advance(now_ns * 1e-9)
            positions, velocities = self._arm.positions, self._arm.velocities
        if now_ns == self._published_ns or self.settings.fault == "silent":
            return
        self._published_ns = now_ns
        self._state.header.stamp = time_message(Time, now_ns)
        self._state.position, self._state.velocity = (
            floats(positions[self._order]),
            floats(velocities[self._order]),
        )
        self._states.publish(self._state)


def _result(code: int, text: str) -> FollowJointTrajectory.Result:
    return FollowJointTrajectory.Result(error_code=code, error_string=text)
