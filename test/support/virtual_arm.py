"""The simulated arm behind the supervision logic's interface, in virtual time and with no ROS."""

from concurrent.futures import Future

import numpy as np

from kin_ros.errors import ExecutionError
from kin_ros.ros.common.joint_tracker import JointSample
from kin_ros.ros.execution.arm import ControllerGoal, Report
from kin_ros.ros.execution.move import Move
from kin_ros.ros.settings import TrajectorySettings
from kin_ros.ros.simulated.arm import SimulatedArm, Tolerances
from kin_ros.ros.simulated.playback import Point

CYCLE = 0.002


class VirtualArm:
    """An arm and its controller. The attributes set in ``__init__`` are the ways to make them misbehave."""

    name = "/virtual/follow_joint_trajectory"

    def __init__(self, robot, start, **settings):
        self.robot, self.settings, self.controller = robot, TrajectorySettings(**settings), self
        self.body = SimulatedArm(np.array(start, dtype=float))
        self.delivery_time = 0.004
        self.feedback = "clock"  # Or "positions", as from Humble's scaled controller, or None.
        self.tolerances = Tolerances()
        self.answers = self.accepts = self.obeys_cancel = self.publishes = True
        self.unsafe = None
        self.sent, self.cancelled, self.history = [], [], []
        self._cycles, self._in_transit, self._running = 0, [], None

    def now(self):
        return self._cycles * CYCLE

    wall_time = now

    def measure(self):
        if not self.publishes:
            raise ExecutionError("the joint states have stopped", status="NO_JOINT_STATE")
        return JointSample(self.body.positions, np.abs(self.body.velocities), 0, self.now()), 0.0

    def require_safe(self):
        if self.unsafe:
            raise ExecutionError("the robot says no", status=self.unsafe)

    def require_connected(self):
        pass

    require_same_controller = require_connected

    def speed_scaling(self):
        return 100.0 * self.body.rate

    def send(self, points):
        goal = ControllerGoal()
        self.sent.append(goal)
        self._in_transit.append((self.now() + self.delivery_time, goal, points))
        return goal

    def cancel(self, goal):
        self.cancelled.append(goal)

    def begin(self, trajectory):
        planned = Future()
        planned.set_result(trajectory)
        return Move(self, lambda start: planned)

    def run(self, move, until=np.inf):
        """Run the controller at 500 Hz and the move at 50 Hz, until it is done or until a time."""
        while not move.done and self.now() < until - CYCLE / 2:
            assert self.now() < 200.0, "the move never ends"
            if self._cycles % 10 == 0:
                move.step()
            self.cycle()
        return move

    def cycle(self):
        self._cycles += 1
        body = self.body
        body.advance(self.now())
        while self.answers and self._in_transit and self._in_transit[0][0] <= self.now() + 1e-9:
            _, goal, points = self._in_transit.pop(0)
            goal.accepted = self.accepts
            if self.accepts:
                self._end(False, "replaced")
                self._running = goal
                body.follow([Point(t / 1e9, q, qd) for t, q, qd in zip(*points)], 0.0, self.tolerances)
        if self._running in self.cancelled and self.obeys_cancel:
            body.hold()
            self._end(False, "cancelled")
        if self._running and self.answers and self._cycles % 25 == 0:
            if self.feedback:
                self._running.report = Report(
                    self.now(), body.clock * (self.feedback == "clock"), body.desired[0]
                )
            if verdict := body.verdict():
                body.hold()
                self._end(verdict[0] == 0, verdict[1])
        self.history.append(body.positions)

    def _end(self, succeeded, explanation):
        if self._running:
            self._running.succeeded, self._running.explanation = succeeded, explanation
        self._running = None
