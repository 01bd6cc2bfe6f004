"""The node that stands in for a driver: a trajectory controller, joint states and UR's status topics."""

from __future__ import annotations

import random
import threading
import time
from typing import Any

import numpy as np
from action_msgs.msg import GoalInfo
from action_msgs.srv import CancelGoal
from builtin_interfaces.msg import Time
from control_msgs.action import FollowJointTrajectory
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool

from kin_ros.arrays import Array
from kin_ros.control.joint_tracker import LONGEST_PERIOD
from kin_ros.control.simulation.controller import INVALID_GOAL, SUCCESSFUL, SimulatedController
from kin_ros.control.simulation.playback import objection
from kin_ros.control.simulation.releases import IDEAL, RELEASES
from kin_ros.control.simulation.servo import Servo
from kin_ros.errors import ExecutionError, InvalidInputError
from kin_ros.kinematics.checks import as_joints
from kin_ros.ros.common.deferred_action import DeferredActionServer, Ending, OpenGoal
from kin_ros.ros.common.messages import floats, seconds, time_message
from kin_ros.ros.common.node import ArmNode
from kin_ros.ros.common.runtime import LATCHED, Spinner, Ticker, on_simulated_time, seconds_now, wall_timer
from kin_ros.ros.settings import SimulatorSettings
from kin_ros.ros.simulated.goals import feedback_message, ordered_points, points_of, tolerances_of
from kin_ros.ros.simulated.status import StatusTopics
from kin_ros.ros.simulated.vacancy import require_vacant

_MONITOR_PERIOD = 0.05
"""The real controller's, for feedback and results."""

_PAUSING_FAULTS = ("protective_stop", "program_stopped", "stall")
_BLOCKING_FAULTS = ("blocked", "false_success")


class SimController(ArmNode[SimulatorSettings]):
    """Moves a simulated arm, which is ideal by default. ``options`` go to rclpy's ``Node``.

    Raises:
        ExecutionError: Another node already publishes its joints or serves its action.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("sim_controller", SimulatorSettings, **options)
        settings = self.settings
        self._joints = [joint.name for joint in self.model.joints]
        servo = Servo(self._positions(settings))
        self._lock = threading.Lock()  # The ticker's thread shares the controller.
        self._goal: OpenGoal | None = None
        require_vacant(self, self._joints, settings.controller_action, settings.discovery_time)

        self._state = JointState(
            name=sorted(self._joints) if settings.joint_order == "alphabetical" else self._joints
        )
        self._order = np.array([self._joints.index(name) for name in self._state.name])
        self._states = self.create_publisher(JointState, "joint_states", 10)
        self._status = StatusTopics(self)
        self.create_publisher(Bool, settings.simulator_topic, LATCHED).publish(Bool(data=True))
        self._monitor = wall_timer(self, _MONITOR_PERIOD, self._watch_goal, running=False)
        action = settings.controller_action
        self._action = DeferredActionServer(
            self, FollowJointTrajectory, action, self._begin, self._accepts, self._accepts_cancel
        )
        self._own_cancels: Any = self.create_client(CancelGoal, f"{action}/_action/cancel_goal")
        self._published_at = 0.0
        # As in ros2_control, each cycle gives one joint state. The ticker looks in half-way between two.
        period = min(1.0 / settings.publish_rate, LONGEST_PERIOD)
        began = 0.0 if on_simulated_time(self) else seconds_now(self) - period / 2.0
        self._controller = SimulatedController(servo, RELEASES.get(settings.release, IDEAL), period, began)
        self._ticker = Ticker(self, settings.publish_rate, self._publish_state)
        self.reconfigure(settings, set())
        self.get_logger().info(f"simulating {self.model.name}")

    def reconfigure(self, settings: SimulatorSettings, changed: set[str]) -> None:
        controller, fault = self._controller, settings.fault
        with self._lock:
            controller.advance(seconds_now(self))
            if "positions" in changed:
                if self._goal is not None and not controller.has_played_out:
                    raise InvalidInputError("the arm cannot be put elsewhere while it follows a trajectory")
                controller.place(self._positions(settings))
            controller.speed_scaling = 0.0 if fault in _PAUSING_FAULTS else settings.speed_scaling
            controller.checks_tolerances = fault != "false_success"
            controller.servo.stuck = np.full(len(self._joints), True) if fault in _BLOCKING_FAULTS else None
            controller.servo.lag = settings.lag
            noise = [settings.noise / (10.0 if joint.prismatic else 1.0) for joint in self.model.joints]
            controller.servo.noise = np.array(noise) if settings.noise else None
        self.settings = settings
        if "positions" in changed:
            self._end("aborted", INVALID_GOAL, "the arm was put elsewhere")
        self._status.publish(fault)
        self._status.publish_scaling(controller.speed_scaling)

    def health(self) -> str:
        self._status.publish_scaling(self._controller.speed_scaling)
        if self.settings.fault:
            raise ExecutionError(f"acting out the fault {self.settings.fault}")
        return "standing" if self._goal is None else "following a trajectory"

    def wind_down(self, spinner: Spinner) -> None:
        spinner.submit(self._hold, "aborted", INVALID_GOAL, "the simulator is shutting down").result()
        self._action.wait_until_answered()
        self._ticker.close()
        spinner.submit(self._action.close).result()

    def _positions(self, settings: SimulatorSettings) -> Array:
        return as_joints(self.model, settings.positions or self.model.home, "parameter positions")

    def _wait_for_delivery(self) -> None:
        """Hold up the node, as a slow network or a busy controller would. The arm moves on meanwhile."""
        if delay := self.settings.latency + random.uniform(0.0, self.settings.latency_jitter):
            time.sleep(delay)

    def _accepts(self, goal: FollowJointTrajectory.Goal) -> bool:
        self._wait_for_delivery()
        trajectory = goal.trajectory
        stamp = seconds(trajectory.header.stamp)
        why_not = objection(
            self._joints,
            trajectory.joint_names,
            points_of(trajectory),
            seconds_now(self) - stamp if stamp else 0.0,
            self._controller.release.allows_end_velocity,
        )
        fault = self.settings.fault
        if fault in ("reject", "program_stopped") or (fault == "unstoppable" and self._goal is not None):
            why_not = f"the fault {fault} is set"
        if why_not:
            self.get_logger().error(f"rejected a trajectory: {why_not}")
        return not why_not

    def _accepts_cancel(self, goal: OpenGoal) -> bool:
        if goal is self._goal:
            self._wait_for_delivery()
        return self.settings.fault != "unstoppable"

    def _begin(self, goal: OpenGoal) -> None:
        trajectory = goal.request.trajectory
        points = ordered_points(trajectory, self._joints)
        tolerances = tolerances_of(goal.request, self._joints)
        with self._lock:
            self._controller.advance(seconds_now(self))
            self._controller.follow(points, seconds(trajectory.header.stamp), tolerances)
        if self._goal is not None:
            self._end_replaced(self._goal)
        self._goal = goal
        goal.on_cancel = lambda: self._hold("canceled", SUCCESSFUL, "")
        self._monitor.reset()

    def _end_replaced(self, goal: OpenGoal) -> None:
        if self._controller.release.cancels_replaced_goal:
            # rclpy lets a goal end as cancelled only after a request for it.
            goal.on_cancel = lambda: goal.end("canceled", _result(SUCCESSFUL, ""))
            self._own_cancels.call_async(CancelGoal.Request(goal_info=GoalInfo(goal_id=goal.handle.goal_id)))
        else:
            goal.end("aborted", _result(INVALID_GOAL, "a new goal replaced this one"))

    def _watch_goal(self) -> None:
        if self._goal is None:
            return
        with self._lock:
            self._controller.advance(seconds_now(self))
            report, verdict = self._controller.report, self._controller.verdict
        if report is not None:
            self._goal.publish_feedback(feedback_message(self._joints, report))
        self._status.publish_scaling(self._controller.speed_scaling)
        if verdict is not None:
            self._end("succeeded" if verdict.code == SUCCESSFUL else "aborted", *verdict)
        elif self.settings.fault == "program_stopped":
            self._hold("aborted", INVALID_GOAL, "the controller was deactivated")

    def _hold(self, ending: Ending, code: int, text: str) -> None:
        with self._lock:
            self._controller.advance(seconds_now(self))
            if self._controller.verdict is None:  # A goal that has just ended is past cancelling.
                self._controller.hold()
            elif self._controller.verdict.code == SUCCESSFUL:
                ending, code, text = "succeeded", *self._controller.verdict
        self._end(ending, code, text)

    def _end(self, ending: Ending, code: int, text: str) -> None:
        self._monitor.cancel()
        if self._goal is not None:
            self._goal.end(ending, _result(code, text))
            self._goal = None

    def _publish_state(self) -> None:
        with self._lock:
            self._controller.advance(seconds_now(self))
            stamp, servo = self._controller.time, self._controller.servo
            positions, velocities = servo.measured, servo.velocities
        if stamp == self._published_at or stamp <= 0.0 or self.settings.fault == "silent":
            return
        self._published_at = stamp
        self._state.header.stamp = time_message(Time, round(stamp * 1e9))
        self._state.position = floats(positions[self._order])
        self._state.velocity = floats(velocities[self._order])
        self._states.publish(self._state)


def _result(code: int, text: str) -> FollowJointTrajectory.Result:
    return FollowJointTrajectory.Result(error_code=code, error_string=text)
