"""The node behind the move actions: it plans each goal, hands it to the controller and watches it."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import rclpy.task
from geometry_msgs.msg import PoseStamped
from kin_ros_interfaces.action import MoveJ, MoveL, MovePath
from kin_ros_interfaces.msg import MoveOptions, Status
from kin_ros_interfaces.srv import DescribeArm
from rclpy.callback_groups import ReentrantCallbackGroup
from std_srvs.srv import Trigger

from kin_ros import motion
from kin_ros.arrays import Array
from kin_ros.errors import ExecutionError, KinRosError
from kin_ros.ros.common.deferred_action import DeferredActionServer, OpenGoal
from kin_ros.ros.common.frames import Frames
from kin_ros.ros.common.model_text import model_to_text
from kin_ros.ros.common.node import ArmNode
from kin_ros.ros.common.runtime import Spinner, wall_timer
from kin_ros.ros.execution.goals import GoalReader, Planner
from kin_ros.ros.execution.job import Job, refuse
from kin_ros.ros.execution.move import Move
from kin_ros.ros.execution.path_display import PathDisplay
from kin_ros.ros.execution.ros_arm import RosArm
from kin_ros.ros.settings import TrajectorySettings

_STEP_PERIOD = 0.02
_MOST_OPEN_GOALS = 32
_TIME_TO_STOP_AT_SHUTDOWN = 3.0
"""A launch file waits 5 s after Ctrl-C before it gets rougher."""


class TrajectoryServer(ArmNode[TrajectorySettings]):
    """Runs one move at a time, and any ``plan_only`` goals beside it. ``options`` go to rclpy's ``Node``.

    Everything but planning runs on the node's thread and returns at once, so a cancel is always heard.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("trajectory_server", TrajectorySettings, **options)
        robot = self.compiled_robot(motion.compile_kernels)
        self._frames = Frames(self, robot)
        self._reader = GoalReader(robot, self._frames)
        self._arm = RosArm(self, robot, self._step)
        self._display = PathDisplay(self, robot)
        # Two threads, so that a real move never queues behind previews.
        self._move_planning, self._other_planning = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._jobs: list[Job] = []
        self._when_stopped: list[Any] = []
        self._preview: Future[None] | None = None
        self._closing = False
        self._timer = wall_timer(self, _STEP_PERIOD, self._step, running=False)
        self._plan_ready = self.create_guard_condition(self._step)
        self._actions = [
            DeferredActionServer(self, kind, f"kin_ros/{name}", partial(self._begin, kind))
            for name, kind in (("move_j", MoveJ), ("move_l", MoveL), ("move_path", MovePath))
        ]
        self.create_service(Trigger, "kin_ros/stop", self._stop, callback_group=ReentrantCallbackGroup())
        self.create_service(DescribeArm, "kin_ros/describe", self._describe)
        self.create_subscription(PoseStamped, "kin_ros/preview_goal", self._preview_goal, 1)
        self.get_logger().info(f"moves of {robot.name} go to {self._arm.controller.name}")

    def health(self) -> str:
        self._arm.require_safe()
        self._arm.measure()
        self._arm.require_controller()
        doing = "ready" if self._real_move() is None else "moving"
        return f"{doing} ({'simulator' if self._arm.simulated() else 'hardware'})"

    def wind_down(self, spinner: Spinner) -> None:
        stopped: Future[None] = Future()
        spinner.submit(self._stop_all, stopped)
        if wait([stopped], _TIME_TO_STOP_AT_SHUTDOWN).not_done:
            spinner.submit(self._halt)
            wait([stopped], 1.5)
        for action in self._actions:
            action.wait_until_answered()
        for threads in (self._move_planning, self._other_planning):
            threads.shutdown(cancel_futures=True)
        spinner.submit(self._close_parts).result()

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
        options = goal.request.options
        try:
            planner = self._reader.planner(goal.request, self.settings)
            start = self._reader.start(goal.request)
            self._require_room(options.plan_only)
        except Exception as error:
            refuse(self, action_type, goal, error)
            return
        job = Job(self, self._arm, action_type, goal, planner, start, partial(self._plan, options))
        goal.on_cancel = partial(self._cancel, job.move, "the goal was cancelled")
        self._jobs.append(job)
        self._timer.reset()
        self._step()

    def _require_room(self, plan_only: bool) -> None:
        if self._closing:
            raise ExecutionError("the trajectory server is shutting down", status="NOT_READY")
        if not plan_only and self._real_move() is not None:
            raise ExecutionError("another goal is running; wait for it, or call kin_ros/stop", status="BUSY")
        if plan_only and len(self._jobs) >= _MOST_OPEN_GOALS:
            raise ExecutionError(f"{len(self._jobs)} goals are being planned; wait for them", status="BUSY")

    def _plan(self, options: MoveOptions, planner: Planner, start: Array) -> Future[motion.Trajectory]:
        keywords = self._reader.common_keywords(options, self.settings, self._arm.simulated())
        planning = (self._other_planning if options.plan_only else self._move_planning).submit(
            planner, start, keywords
        )
        planning.add_done_callback(self._planned)
        return planning

    def _planned(self, planning: Future[motion.Trajectory]) -> None:
        """Runs on the planning thread."""
        self._plan_ready.trigger()
        if not planning.cancelled() and planning.exception() is None and not self._closing:
            self._other_planning.submit(self._display.show, planning.result())

    def _step(self) -> None:
        for job in self._jobs.copy():
            try:
                job.step(arm_is_moving=self._real_move() is not None)
            finally:
                if job.done:
                    self._jobs.remove(job)
                    if not job.move.plan_only:
                        self._tell_stopped()
        if not self._jobs:
            self._timer.cancel()

    def _tell_stopped(self) -> None:
        while self._when_stopped:
            self._when_stopped.pop().set_result(None)

    def _cancel(self, move: Move, reason: str) -> None:
        move.stop(reason)
        self._step()

    async def _stop(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        """Answer once the arm is at rest, so that the caller can send the next goal."""
        move = self._real_move()
        if move is None:
            return Trigger.Response(success=True, message="no move was running")
        stopped: Any = rclpy.task.Future()
        self._when_stopped.append(stopped)
        self._cancel(move, "the move was stopped by kin_ros/stop")
        await stopped
        at_rest = move.supervisor is None or not move.supervisor.doubt
        return Trigger.Response(
            success=at_rest, message="the arm has stopped" if at_rest else str(move.error)
        )

    def _stop_all(self, stopped: Future[None]) -> None:
        self._closing = True
        self._when_stopped.append(stopped)
        for job in self._jobs:
            job.move.stop("the trajectory server is shutting down")
        self._step()
        if self._real_move() is None:
            self._tell_stopped()

    def _halt(self) -> None:
        move = self._real_move()
        if move is not None and move.supervisor is not None:
            move.supervisor.halt(ExecutionError("the trajectory server is shutting down", status="CANCELED"))

    def _describe(self, request: DescribeArm.Request, response: DescribeArm.Response) -> DescribeArm.Response:
        return DescribeArm.Response(
            status=Status(code=Status.OK),
            model=model_to_text(self.model),
            tf_prefix=self.settings.tf_prefix,
            joint_states_topic=self._arm.states.topic,
            simulated=self._arm.simulated(),
        )

    def _preview_goal(self, pose: PoseStamped) -> None:
        """Show the moveJ to ``pose``. Of poses that come faster than they are planned, the newest wins."""
        if self._closing:
            return
        goal = MoveJ.Goal(pose=pose, options=MoveOptions(plan_only=True))
        keywords = self._reader.common_keywords(goal.options, self.settings, simulated=True)
        try:
            plan = partial(
                self._reader.planner(goal, self.settings), self._arm.measure()[0].positions, keywords
            )
        except KinRosError as error:
            self._show_no_preview(error)
            return
        if self._preview is not None:
            self._preview.cancel()
        self._preview = self._other_planning.submit(self._show_preview, plan)

    def _show_preview(self, plan: partial[motion.Trajectory]) -> None:
        try:
            self._display.show(plan())
        except KinRosError as error:
            self._show_no_preview(error)

    def _show_no_preview(self, error: KinRosError) -> None:
        self.get_logger().warning(f"no preview: {error}")
        self._display.show(None)
