"""The simulated controller behind the `Arm` interface, over a network with latency, in virtual time."""

import copy
import heapq
from concurrent.futures import Future

import numpy as np

from kin_ros.control.arm import CancelAll, ControllerGoal, Feedback
from kin_ros.control.joint_tracker import JointTracker, Reading
from kin_ros.control.link import Link
from kin_ros.control.move import Move
from kin_ros.control.settings import ControlSettings
from kin_ros.control.simulation.controller import SimulatedController, Tolerances
from kin_ros.control.simulation.playback import Point
from kin_ros.control.simulation.releases import RELEASES
from kin_ros.control.simulation.servo import Servo
from kin_ros.control.slider import Slider
from kin_ros.control.tolerances import per_joint
from kin_ros.errors import ExecutionError

CYCLE = 0.002
STEP_PERIOD = 0.02
FEEDBACK_PERIOD = 0.05
SLIDER_CYCLES = 5

NOISE = 2.7e-5
LAG = 0.028


class Planned:
    """A planner that has its answer ready."""

    def __init__(self, trajectory):
        self._trajectory = trajectory

    def __call__(self, start):
        planning = Future()
        planning.set_result(self._trajectory)
        return planning


class VirtualArm:
    """An arm, its controller and the server's timer. Times are in s from the arm's making.

    Attributes:
        latency: Each way; `jitter` adds up to that much at random, and `late` as much to the next goal.
        scaling: The speed slider: a number, or times and values to interpolate.
        commands: What the controller has commanded, one row a cycle; `positions` is where the arm was.
        entries: For each goal that the controller has run, the number of its first cycle.

    The other attributes set in ``__init__`` are ways to make it misbehave.
    """

    name = "/virtual/follow_joint_trajectory"

    def __init__(self, robot, start, release="kilted", *, lag=0.0, noise=0.0, seed=0, **settings):
        self.robot = robot
        self.settings = ControlSettings(**settings)
        self.controller = self
        self.link = Link()
        self._random = np.random.default_rng(seed)
        self.servo = Servo(np.array(start, dtype=float), seed)
        self.servo.lag = lag
        self.servo.noise = per_joint(robot, noise) if noise else None
        self._clock_offset = self._random.uniform(100.0, 2e9)  # The controller's clock is not ours.
        self.body = SimulatedController(self.servo, RELEASES[release], CYCLE, self._clock_offset)
        self.latency, self.jitter, self.late = 0.0015, 0.0, 0.0
        self.scaling = 1.0
        self.tolerances = Tolerances()
        self.sends_feedback = self.publishes_slider = self.publishes_joints = True
        self.answers = self.accepts = self.takes_replacements = self.obeys_cancel = True
        self.unsafe = None
        self.move = None
        self.sent, self.cancelled, self.entries = [], [], {}
        self.commands, self.positions, self.scalings = [self.body.command], [self.servo.positions], [1.0]
        self._states = [self.body.actual]
        self._tracker = JointTracker(robot.model, "/joint_states")
        self._slider = Slider()
        self._running = None
        self._now = 0.0
        self._events, self._event_count = [], 0
        self._at(self._random.uniform(0.0, STEP_PERIOD), "_tick")

    # What the logic under test sees.

    def now(self):
        return self._now

    wall_time = now

    def measure(self):
        if not self.publishes_joints:
            raise ExecutionError("the joint states have stopped", status="NO_JOINT_STATE")
        age = min(round(self.latency / CYCLE), len(self._states) - 1)
        state = self._states[-1 - age]
        stamp_ns = round((len(self.commands) - age) * CYCLE * 1e9)
        names = self.robot.joint_names
        self._tracker.add(Reading(names, state.positions, state.velocities, stamp_ns, self._now))
        return self._tracker.sample()

    def control_period(self):
        return CYCLE

    def slider(self):
        return self._slider

    def require_safe(self):
        if self.unsafe:
            raise ExecutionError("the robot says no", status=self.unsafe)

    def require_connected(self):
        pass

    require_same_controller = require_connected

    def may_command(self):
        return True

    def send(self, trajectory, stamp=0.0, not_before=0.0):
        goal = ControllerGoal(trajectory, self.link, max(self._now, not_before))
        self.sent.append(goal)
        self._at(goal.sent_at + self._delay() + self.late, "_receive_goal", goal, stamp)
        self.late = 0.0
        return goal

    def cancel(self, goal):
        self.cancelled.append(goal)
        if goal.accepted:
            self._at(self._now + self._delay(), "_receive_cancel", goal)

    def cancel_all(self):
        request = CancelAll()
        self._at(self._now + self._delay(), "_receive_cancel_all", request)
        return request

    # What a test does.

    def begin(self, trajectory):
        """Start a move, and return it once the controller has begun to run it."""
        self.move = Move(self, Planned(trajectory))
        while not self.move.done and not any(goal.trajectory is trajectory for goal in self.entries):
            self.wait(CYCLE)
        self.began_at = self._now
        return self.move

    def run(self, until=np.inf):
        """Go on until the move is done, or until so many seconds after it began."""
        end = self.began_at + until
        while not self.move.done and self._now < end:
            assert self._now < 500.0, "the move never ends"
            self._run_until(min(self._now + STEP_PERIOD, end))
        return self.move

    def stop(self, **options):
        """Ask for a stop now, and return the move when it is done."""
        self.stopped_at = self._now
        self.move.stop("stopped", **options)
        self.move.step()
        return self.run()

    def wait(self, seconds):
        self._run_until(self._now + seconds)

    def fork(self, seed):
        """Return a copy that goes on by itself, with other random delays."""
        shared = [self.robot, self.robot.model, self.move._planning, self.move._plan]
        shared += [self.move.supervisor.running.path, *(goal.trajectory for goal in self.sent)]
        shared += self.robot.model.joints
        memo = {id(item): item for item in shared}
        for history in (self.commands, self.positions, self.scalings, self._states):
            memo[id(history)] = history.copy()
        for queue in (self._slider._readings, self._tracker._history, self.servo._commands, self.link._ages):
            memo[id(queue)] = queue.copy()
        if self.body._playback is not None:
            memo[id(self.body._playback)] = copy.copy(self.body._playback)
        for goal in self.sent:
            memo[id(goal.feedback)] = goal.feedback.copy()
            memo.update((id(feedback), feedback) for feedback in goal.feedback)
        twin = copy.deepcopy(self, memo)
        twin._random = np.random.default_rng(seed)
        return twin

    # The network and the controller's action server.

    def _delay(self):
        return self.latency + self.jitter * self._random.random()

    def _at(self, time, method, *arguments):
        self._event_count += 1
        heapq.heappush(self._events, (time, self._event_count, method, arguments))

    def _reply(self, method, *arguments):
        self._at(self._now + self._delay(), method, *arguments)

    def _run_until(self, end):
        while True:
            next_cycle = len(self.commands) * CYCLE
            if min(next_cycle, self._events[0][0]) > end:
                break
            if next_cycle <= self._events[0][0]:
                self._now = next_cycle
                self._cycle()
            else:
                self._now, _, method, arguments = heapq.heappop(self._events)
                getattr(self, method)(*arguments)
        self._now = end

    def _cycle(self):
        body = self.body
        is_fixed = isinstance(self.scaling, float)
        body.speed_scaling = self.scaling if is_fixed else float(np.interp(self._now, *self.scaling))
        if self._running is not None:
            self.entries.setdefault(self._running, len(self.commands))
        body.cycle()
        self.commands.append(body.command)
        self.positions.append(self.servo.positions)
        self.scalings.append(body.speed_scaling)
        self._states.append(body.actual)
        if self.publishes_slider and len(self.commands) % SLIDER_CYCLES == 0:
            self._reply("_hear_slider", body.speed_scaling)

    def _tick(self):
        self._at(self._now + STEP_PERIOD, "_tick")
        self._step()

    def _step(self):
        if self.move is not None and not self.move.done:
            self.move.step()
            self.last_step_cycle = len(self.positions)

    def _receive_goal(self, goal, stamp):
        if not self.answers:
            return
        trajectory = goal.trajectory
        has_ended = stamp and stamp + trajectory.duration < self._now + self._clock_offset
        is_busy = self._running is not None and not self.takes_replacements
        accepted = self.accepts and not has_ended and not is_busy
        if accepted:
            if not self.body.release.cancels_replaced_goal:  # Humble tells only much later.
                self._end(False, "replaced")
            self._running = goal
            points = [*map(Point, trajectory.times.tolist(), trajectory.positions, trajectory.velocities)]
            self.body.follow(points, stamp, self.tolerances)
            self._at(self._now + FEEDBACK_PERIOD, "_monitor", goal)
        self._reply("_hear_answer", goal, accepted)

    def _receive_cancel(self, goal):
        if goal is self._running and self.obeys_cancel and self.body.verdict is None:
            self.body.hold()
            self._end(False, "cancelled")

    def _receive_cancel_all(self, request):
        count = int(self._running is not None)
        if count:
            self._receive_cancel(self._running)
        if self.answers:
            self._reply("_hear_cancel_all", request, self.obeys_cancel or not count, count)

    def _monitor(self, goal):
        if goal is not self._running:
            return
        self._at(self._now + FEEDBACK_PERIOD, "_monitor", goal)
        if not self.answers:
            return
        if self.sends_feedback and (report := self.body.report):
            desired = report.desired
            feedback = Feedback(
                report.stamp, report.elapsed, desired.time, desired.positions, desired.velocities
            )
            self._reply("_hear_feedback", goal, feedback)
        if verdict := self.body.verdict:
            self._end(verdict.code == 0, verdict.text)

    def _end(self, succeeded, explanation):
        if self._running is not None:
            self._reply("_hear_result", self._running, succeeded, explanation)
        self._running = None

    def _hear_slider(self, scaling):
        self._slider.add(self._now, scaling)

    def _hear_answer(self, goal, accepted):
        goal.note_answer(accepted, self._now)
        if accepted and goal in self.cancelled:
            self._reply("_receive_cancel", goal)
        self._step()

    def _hear_feedback(self, goal, feedback):
        goal.note_feedback(feedback, self._now)
        self._step()

    def _hear_result(self, goal, succeeded, explanation):
        goal.succeeded, goal.explanation = succeeded, explanation
        self._step()

    def _hear_cancel_all(self, request, granted, count):
        request.granted, request.others = granted, count
