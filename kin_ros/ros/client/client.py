"""`Client`: a running arm behind plain blocking calls."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from kin_ros_interfaces.action import MoveJ, MoveL, MovePath
from kin_ros_interfaces.msg import Status
from kin_ros_interfaces.srv import DescribeArm, DescribeSpeeds, SolveFK, SolveIK
from std_srvs.srv import Trigger

from kin_ros.arrays import Array
from kin_ros.errors import ExecutionError, InvalidInputError
from kin_ros.kinematics.solution import IkSolution
from kin_ros.model.parts import ToolLimits
from kin_ros.motion import Trajectory, Waypoint
from kin_ros.motion.options import choice, positive
from kin_ros.robot import Robot
from kin_ros.ros.client.connection import Connection
from kin_ros.ros.client.move_checks import MoveChecks
from kin_ros.ros.client.requests import Requests, text, tool_limits
from kin_ros.ros.client.sent_goal import SentGoal
from kin_ros.ros.client.server_model import ServerModel
from kin_ros.ros.common.census import Census
from kin_ros.ros.common.messages import pose_from_message, trajectory_from_result
from kin_ros.ros.common.status import raise_unless_ok

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# An answer is lost if its server has not yet discovered the client. Discovery keeps this order, so the
# first answer to `describe` vouches for the rest.
_SERVERS = {
    "stop": Trigger,
    "fk": SolveFK,
    "ik": SolveIK,
    "move_j": MoveJ,
    "move_l": MoveL,
    "move_path": MovePath,
    "speeds": DescribeSpeeds,
    "describe": DescribeArm,
}


class Progress(NamedTuple):
    """News of a running move.

    Attributes:
        fraction: From 0 to 1, by the controller's clock.
        joints: (n,) measured.
        pose: (4, 4) the tool in the base frame.
    """

    fraction: float
    joints: Array
    pose: Array


class Speeds(NamedTuple):
    """A server's speeds.

    Attributes:
        velocity_scale: The share of the joints' speed limits for a move that gives none.
        acceleration_scale: The same for their acceleration limits.
        tool_limits: The tool's limits for a move that gives none.
        max_velocity_scale: The ceiling on that share, or None.
        max_tool_speed: The ceiling on the tool's speed in m/s, or None.
    """

    velocity_scale: float
    acceleration_scale: float
    tool_limits: ToolLimits
    max_velocity_scale: float | None
    max_tool_speed: float | None


OnProgress: TypeAlias = "Callable[[Progress], object] | None"


class Client:
    """Commands the arm whose nodes run in a namespace. It has its own ROS context, and threads may share it.

    The moves take the library's keywords, where None leaves the choice to the server, and these:

    - ``frame``: the frame that poses are given in; by default the base frame.
    - ``plan_only``: move nothing; with it ``start`` may replace the measured joints.
    - ``on_progress``: called with a `Progress`, on the calling thread.
    - ``timeout``: seconds after which the move is stopped; by default it may take as long as it advances.

    They return the planned trajectory once the arm has arrived, or raise the library's errors. Ctrl-C, or
    any other exception while one waits, stops the arm before it is passed on. If the program dies
    meanwhile, the server stops the arm.

    Args:
        namespace: Where the nodes run.
        timeout: Seconds to wait for a server, for joint states and for any sign of life during a move.

    Raises:
        ExecutionError: No trajectory server answers.
    """

    def __init__(self, namespace: str = "", *, timeout: float = 10.0) -> None:
        self._connection = connection = Connection(
            text(namespace, "namespace"), positive(timeout, "timeout", 1e6)
        )
        self._called_moves: set[SentGoal] = set()
        try:
            for name, kind in _SERVERS.items():
                connection.add(kind, f"kin_ros/{name}")
            self._servers = connection.run(Census, connection.node, MoveJ, "kin_ros/move_j")
            self._model = ServerModel(connection)
        except BaseException:
            connection.close()
            raise

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Disconnect. A move that another thread is waiting for is cancelled."""
        self._connection.close()

    @property
    def robot(self) -> Robot:
        """The server's own robot, with its calibration, tool and prefix. It follows a restarted server."""
        try:
            return self._model.current().robot
        except ExecutionError:  # It is still of use after the server or this client has ended.
            return self._model.last_known.robot

    @property
    def speeds(self) -> Speeds:
        """What the server gives a move that names no speeds of its own, and its ceilings."""
        answer = self._ask("speeds", DescribeSpeeds.Request())
        return Speeds(
            answer.velocity_scale,
            answer.acceleration_scale,
            ToolLimits(*(getattr(answer.tool_limits, name) for name in ToolLimits._fields)),
            answer.max_velocity_scale or None,
            answer.max_tool_speed or None,
        )

    @property
    def joints(self) -> Array:
        """(n,) the measured joints now."""
        connection = self._connection
        deadline = time.monotonic() + connection.timeout
        while True:
            try:
                return connection.run(self._model.current().states.arriving).positions
            except ExecutionError as error:
                if error.status is None or time.monotonic() > deadline:
                    raise
            time.sleep(0.01)

    @property
    def pose(self) -> Array:
        """(4, 4) the measured tool pose in the base frame."""
        return self.robot.fk(self.joints)

    @property
    def simulated(self) -> bool:
        """Whether moves go to kin_ros's simulator and nowhere else. The server is asked each time."""
        return bool(self._model.ask().simulated) and self._has_one_server()

    def fk(self, q: ArrayLike | None = None, *, frame: str = "") -> Array:
        """Return the (4, 4) tool pose in ``frame`` for (n,) joints, by default the measured ones."""
        requests = self._model.current().requests
        request = SolveFK.Request(positions=requests.joints(q, "joints"), frame_id=requests.frame(frame))
        return pose_from_message(self._ask("fk", request).pose.pose)

    def ik(
        self,
        target: ArrayLike,
        seed: ArrayLike | None = None,
        *,
        configuration: str = "",
        limits: bool = True,
        frame: str = "",
    ) -> Array:
        """Return the (n,) first of `ik_solutions`."""
        return self.ik_solutions(target, seed, configuration=configuration, limits=limits, frame=frame)[
            0
        ].positions

    def ik_solutions(
        self,
        target: ArrayLike,
        seed: ArrayLike | None = None,
        *,
        configuration: str = "",
        limits: bool = True,
        frame: str = "",
    ) -> list[IkSolution]:
        """Do `Robot.ik_solutions` at the server, for a target in ``frame``; the default seed is measured."""
        requests = self._model.current().requests
        request = SolveIK.Request(
            pose=requests.pose(target, frame),
            position_only=np.shape(target) == (3,),
            seed=requests.joints(seed, "the seed"),
            configuration=text(configuration, "configuration"),
            ignore_limits=not limits,
        )
        return [
            IkSolution(np.array(s.positions), s.configuration, s.singular, s.within_limits, s.approximate)
            for s in self._ask("ik", request).solutions
        ]

    def move_j(
        self,
        target: ArrayLike,
        *,
        profile: str = "lspb",
        velocity_scale: float | None = None,
        acceleration_scale: float | None = None,
        duration: float | None = None,
        configuration: str = "",
        position_only: bool = False,
        frame: str = "",
        plan_only: bool = False,
        start: ArrayLike | None = None,
        on_progress: OnProgress = None,
        timeout: float | None = None,
    ) -> Trajectory:
        """Move to (n,) joints or a (4, 4) pose, with all joints starting and stopping together."""

        def goal(requests: Requests, checks: MoveChecks) -> MoveJ.Goal:
            message = MoveJ.Goal(
                configuration=text(configuration, "configuration"),
                position_only=bool(position_only),
                options=requests.options(
                    profile, velocity_scale, acceleration_scale, duration, plan_only, start
                ),
                **requests.target(target, frame),
            )
            checks.check(target, ToolLimits(), is_joint_move=True)
            return message

        return self._move("move_j", goal, bool(plan_only), bool(position_only), start, on_progress, timeout)

    def move_l(
        self,
        target: ArrayLike,
        *,
        speed: float | None = None,
        acceleration: float | None = None,
        angular_speed: float | None = None,
        angular_acceleration: float | None = None,
        relative: str | None = None,
        profile: str = "lspb",
        velocity_scale: float | None = None,
        acceleration_scale: float | None = None,
        duration: float | None = None,
        position_only: bool = False,
        frame: str = "",
        plan_only: bool = False,
        start: ArrayLike | None = None,
        on_progress: OnProgress = None,
        timeout: float | None = None,
    ) -> Trajectory:
        """Move the tool in a straight line. With ``relative`` "base" or "tool" the pose is an offset."""
        if relative is not None:
            if frame:
                raise InvalidInputError("give relative or frame, not both: relative names the offset's frame")
            if choice(relative, ("base", "tool"), "relative") == "tool":
                frame = self.robot.model.tool_frame
        limits = ToolLimits(speed, acceleration, angular_speed, angular_acceleration)

        def goal(requests: Requests, checks: MoveChecks) -> MoveL.Goal:
            message = MoveL.Goal(
                relative=relative is not None,
                position_only=bool(position_only),
                tool_limits=tool_limits(limits),
                options=requests.options(
                    profile, velocity_scale, acceleration_scale, duration, plan_only, start
                ),
                **requests.target(target, frame),
            )
            checks.check(target if relative is None else np.eye(4), limits)
            return message

        return self._move("move_l", goal, bool(plan_only), bool(position_only), start, on_progress, timeout)

    def move_path(
        self,
        waypoints: Iterable[Waypoint | ArrayLike],
        *,
        speed: float | None = None,
        acceleration: float | None = None,
        angular_speed: float | None = None,
        angular_acceleration: float | None = None,
        profile: str = "lspb",
        velocity_scale: float | None = None,
        acceleration_scale: float | None = None,
        duration: float | None = None,
        position_only: bool = False,
        frame: str = "",
        plan_only: bool = False,
        start: ArrayLike | None = None,
        on_progress: OnProgress = None,
        timeout: float | None = None,
    ) -> Trajectory:
        """Move through waypoints; a bare target stands for a straight line to it."""
        limits = ToolLimits(speed, acceleration, angular_speed, angular_acceleration)

        def goal(requests: Requests, checks: MoveChecks) -> MovePath.Goal:
            checks.ambiguities.check_limits(limits)
            return MovePath.Goal(
                waypoints=requests.waypoints(waypoints, frame, checks),
                position_only=bool(position_only),
                tool_limits=tool_limits(limits),
                options=requests.options(
                    profile, velocity_scale, acceleration_scale, duration, plan_only, start
                ),
            )

        return self._move(
            "move_path", goal, bool(plan_only), bool(position_only), start, on_progress, timeout
        )

    def stop(self) -> str:
        """Stop the arm, whoever moves it, and return once it has been measured at rest.

        Moves that have been called by now and not yet sent are cancelled too.

        Returns:
            How it was stopped, in words.

        Raises:
            ExecutionError: The arm may not have stopped.
        """
        called = self._called_moves.copy()
        for goal in called:
            goal.hold_back("the move was stopped by kin_ros/stop")
        try:
            response = self._connection.call("kin_ros/stop", Trigger.Request())
        except ExecutionError as error:
            raise ExecutionError(f"{error}. The arm may not have stopped", status=error.status) from None
        if not response.success:
            raise ExecutionError(response.message, status="CONTROLLER_FAILED")
        for goal in called:  # The stop may have overtaken one on its way.
            goal.cancel_and_wait()
        return str(response.message)

    def _ask(self, service: str, request: Any) -> Any:
        response = self._connection.call(f"kin_ros/{service}", request)
        raise_unless_ok(response.status)
        return response

    def _has_one_server(self) -> bool:
        """Two servers need not see each other: a simulator hears only its own computer."""
        deadline = time.monotonic() + max(self._connection.timeout, 1.0)
        while (count := self._connection.run(self._servers.count)) is None and time.monotonic() < deadline:
            time.sleep(0.02)
        return count is not None and count < 2

    def _move(
        self,
        action: str,
        make_request: Callable[[Requests, MoveChecks], Any],
        plan_only: bool,
        position_only: bool,
        start: ArrayLike | None,
        on_progress: OnProgress,
        timeout: float | None,
    ) -> Trajectory:
        limit = math.inf if timeout is None else positive(timeout, "timeout")
        with ExitStack() as stack:
            goal = SentGoal(self._connection, _SERVERS[action], f"kin_ros/{action}", moves=not plan_only)
            if not plan_only:
                self._called_moves.add(goal)
                stack.callback(self._called_moves.discard, goal)
            stack.enter_context(goal)
            robot, requests, _ = self._model.current()
            checks = MoveChecks(robot, position_only, lambda: self.joints if start is None else start)
            request = make_request(requests, checks)
            if not plan_only:
                self._require_one_server()
                self._model.require_unchanged()
            goal.send(request)
            for news in goal.feedback(time.monotonic() + limit):
                if on_progress is not None and news.positions and not plan_only:
                    on_progress(
                        Progress(news.progress, np.array(news.positions), pose_from_message(news.pose.pose))
                    )
            timed_out = goal.result is None
        result = goal.result
        if result is None:
            message = f"the move was cancelled at its timeout of {limit:g} s, but the server has not answered"
            raise ExecutionError(f"{message}. The arm may not have stopped", status="CONTROLLER_FAILED")
        if timed_out and result.status.code == Status.CANCELED:
            message = f"the move was stopped at its timeout of {limit:g} s ({result.status.message})"
            raise ExecutionError(message, status="CANCELED")
        with checks.ambiguities.hinting():
            raise_unless_ok(result.status, result.failed_fraction, getattr(result, "failed_waypoint", 0))
        move = trajectory_from_result(result)
        move.notes = tuple(dict.fromkeys((*checks.ambiguities.notes, *move.notes)))
        return move

    def _require_one_server(self) -> None:
        if not self._has_one_server():
            raise ExecutionError(
                f"two nodes serve {self._servers.action}, and a goal would go to both: perhaps a "
                "simulator here and an arm on the network. Stop one, or give it another ROS_DOMAIN_ID",
                status="NOT_READY",
            )
