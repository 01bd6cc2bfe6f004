"""The node behind the move actions: it plans each goal, hands it to the controller and watches it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from kin_ros_interfaces.action import MoveJ, MoveL, MovePath
from kin_ros_interfaces.msg import Status
from kin_ros_interfaces.srv import DescribeArm, DescribeSpeeds

from kin_ros import motion
from kin_ros.control.link import ControllerKind
from kin_ros.control.move import Move
from kin_ros.errors import ExecutionError
from kin_ros.motion.ambiguity import PENDANT_UNITS
from kin_ros.ros.common.deferred_action import DeferredActionServer, OpenGoal
from kin_ros.ros.common.frames import Frames
from kin_ros.ros.common.model_text import model_to_text
from kin_ros.ros.common.node import ArmNode
from kin_ros.ros.common.runtime import Spinner, wall_timer
from kin_ros.ros.common.threaded_action import ThreadedActionServer
from kin_ros.ros.execution.goals import GoalReader
from kin_ros.ros.execution.heartbeats import Heartbeats
from kin_ros.ros.execution.job import Job, refuse
from kin_ros.ros.execution.path_display import PathDisplay
from kin_ros.ros.execution.previews import Previews
from kin_ros.ros.execution.responsiveness import RESPONSIVENESS
from kin_ros.ros.execution.ros_arm import RosArm
from kin_ros.ros.execution.stop_service import STOPPED, StopService
from kin_ros.ros.settings import TrajectorySettings

_STEP_PERIOD = 0.02
_MOST_OPEN_GOALS = 32
_TIME_TO_STOP_AT_SHUTDOWN = 3.0
"""A launch file waits 5 s after Ctrl-C before it gets rougher."""


class TrajectoryServer(ArmNode[TrajectorySettings]):
    """Runs one move at a time, and any ``plan_only`` goals beside it. ``options`` go to rclpy's ``Node``.

    Whatever takes long (planning, reading a path) has another thread, so that a stop is always heard.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("trajectory_server", TrajectorySettings, **options)
        robot = self.compiled_robot(motion.compile_kernels)
        self._model_text = model_to_text(self.model)
        self._frames = Frames(self, robot)
        self._reader = GoalReader(robot, self._frames)
        self._arm = RosArm(self, robot, self._step)
        self._display = PathDisplay(self, robot)
        # Two threads, so that a real move never queues behind previews.
        self._move_planning, self._other_planning = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._previews = Previews(self, self._arm, self._reader, self._display, self._other_planning)
        self._jobs: list[Job] = []
        self._stopped_at = -math.inf
        self._closed: Future[None] | None = None
        self._has_warned_of_cancel = False
        self._timer = wall_timer(self, _STEP_PERIOD, self._step, running=False)
        self._plan_ready = self.create_guard_condition(self._step)
        self._heartbeats = Heartbeats(self, self._step)
        self._actions: list[DeferredActionServer | ThreadedActionServer] = [
            DeferredActionServer(self, MoveJ, "kin_ros/move_j", partial(self._begin, MoveJ)),
            DeferredActionServer(self, MoveL, "kin_ros/move_l", partial(self._begin, MoveL)),
            ThreadedActionServer(
                self, MovePath, "kin_ros/move_path", partial(self._begin, MovePath), "paths"
            ),
        ]
        self._stops = StopService(self, self._arm, self._real_move, self._stop_requested)
        self.create_service(DescribeSpeeds, "kin_ros/speeds", self._describe_speeds)
        self.create_service(DescribeArm, "kin_ros/describe", self._describe)
        self.get_logger().info(f"moves of {robot.name} go to {self._arm.controller.name}")
        self._warn_if_stops_need_the_cancel()
        self.reconfigure(self.settings, {"max_tool_speed"})

    def reconfigure(self, settings: TrajectorySettings, changed: set[str]) -> None:
        self.settings = settings
        if "max_tool_speed" in changed and settings.max_tool_speed > PENDANT_UNITS["speed"].above:
            self.get_logger().warning(
                f"max_tool_speed is {settings.max_tool_speed:g} m/s, which limits nothing; if you mean mm/s, "
                f"give {settings.max_tool_speed / 1e3:g}"
            )

    def health(self) -> str:
        self._arm.require_safe()
        self._arm.measure()
        self._arm.require_controller()
        doing = "ready" if self._real_move() is None else "moving"
        return f"{doing} ({'simulator' if self._arm.simulated() else 'hardware'})"

    def wind_down(self, spinner: Spinner) -> None:
        closed: Future[None] = Future()
        spinner.submit(self._stop_all, closed)
        if wait([closed], _TIME_TO_STOP_AT_SHUTDOWN).not_done:
            spinner.submit(self._halt)
            wait([closed], 1.5)
        for action in self._actions:
            action.wait_until_answered()
        for threads in (self._move_planning, self._other_planning):
            threads.shutdown(cancel_futures=True)
        spinner.submit(self._close_parts).result()
        RESPONSIVENESS.require(self, False)

    def _close_parts(self) -> None:
        for timer in self.timers:  # Their callbacks use the parts.
            timer.cancel()
        for action in self._actions:
            action.close()
        self._arm.controller.close()
        self._frames.close()

    def _real_move(self) -> Move | None:
        return next((job.move for job in self._jobs if not job.move.plan_only), None)

    def _begin(self, action_type: Any, goal: OpenGoal) -> None:
        plan_only = goal.request.options.plan_only
        try:
            planner = self._reader.planner(goal.request, self.settings)
            start = self._reader.start(goal.request)
            self._require_room(goal, plan_only)
        except Exception as error:
            refuse(self, action_type, goal, error)
            return
        threads = self._other_planning if plan_only else self._move_planning
        job = Job(self, self._arm, action_type, goal, planner, start, partial(self._plan, threads))
        goal.on_cancel = partial(self._cancel, job.move)
        self._jobs.append(job)
        self._timer.reset()
        self._step()

    def _require_room(self, goal: OpenGoal, plan_only: bool) -> None:
        if self._closed is not None:
            raise ExecutionError("the trajectory server is shutting down", status="NOT_READY")
        if plan_only:
            if len(self._jobs) >= _MOST_OPEN_GOALS:
                raise ExecutionError(
                    f"{len(self._jobs)} goals are being planned; wait for them", status="BUSY"
                )
            return
        reason = (
            STOPPED if goal.arrived_at < self._stopped_at else self._heartbeats.reason_to_stop(goal.id, 0.0)
        )
        if reason:
            raise ExecutionError(f"{reason}; nothing moved", status="CANCELED")
        if self._real_move() is not None:
            raise ExecutionError("another goal is running; wait for it, or call kin_ros/stop", status="BUSY")
        if self._stops.is_stopping:
            raise ExecutionError("the arm is being stopped; wait for kin_ros/stop to answer", status="BUSY")

    def _plan(
        self, threads: ThreadPoolExecutor, plan: Callable[[], motion.Trajectory]
    ) -> Future[motion.Trajectory]:
        planning = threads.submit(plan)
        planning.add_done_callback(self._planned)
        return planning

    def _planned(self, planning: Future[motion.Trajectory]) -> None:
        """Runs on the planning thread."""
        self._plan_ready.trigger()
        if not planning.cancelled() and planning.exception() is None and self._closed is None:
            self._other_planning.submit(self._display.show, planning.result())

    def _step(self) -> None:
        for job in sorted(self._jobs, key=lambda job: job.move.plan_only):  # The arm comes first.
            try:
                if reason := self._heartbeats.reason_to_stop(job.goal.id, self.settings.client_timeout):
                    job.move.stop(reason)
                job.step(arm_is_moving=self._real_move() is not None)
            finally:
                if job.done:
                    self._jobs.remove(job)
        self._stops.step()
        move = self._real_move()
        RESPONSIVENESS.require(self, move is not None and move.supervisor is not None)
        self._warn_if_stops_need_the_cancel()
        if self._closed is not None and not self._closed.done() and move is None:
            self._closed.set_result(None)
        if not self._jobs and not self._stops.is_stopping:
            self._timer.cancel()

    def _warn_if_stops_need_the_cancel(self) -> None:
        controller = self._arm.controller
        if controller.link.kind is ControllerKind.CANCEL_ONLY and not self._has_warned_of_cancel:
            self._has_warned_of_cancel = True
            self.get_logger().warning(
                f"{controller.name} does not let a running trajectory be replaced, so a stop cannot brake "
                "along the path and falls back on the controller's own cancel"
            )

    def _cancel(self, move: Move) -> None:
        move.stop("the goal was cancelled")
        self._step()

    def _stop_requested(self) -> None:
        self._stopped_at = time.monotonic()
        self._heartbeats.stop_all(STOPPED)
        self._timer.reset()
        self._step()

    def _stop_all(self, closed: Future[None]) -> None:
        self._closed = closed
        self._previews.close()
        for job in self._jobs:
            job.move.stop("the trajectory server is shutting down")
        self._step()

    def _halt(self) -> None:
        move = self._real_move()
        if move is not None and move.supervisor is not None:
            move.supervisor.cut_short(f"the stop had taken {_TIME_TO_STOP_AT_SHUTDOWN:g} s")

    def _describe(self, request: DescribeArm.Request, response: DescribeArm.Response) -> DescribeArm.Response:
        return DescribeArm.Response(
            status=Status(code=Status.OK),
            model=self._model_text,
            tf_prefix=self.settings.tf_prefix,
            joint_states_topic=self._arm.states.topic,
            simulated=self._arm.simulated(),
        )

    def _describe_speeds(
        self, request: DescribeSpeeds.Request, response: DescribeSpeeds.Response
    ) -> DescribeSpeeds.Response:
        return self._reader.speeds(self.settings, self._arm.simulated())
