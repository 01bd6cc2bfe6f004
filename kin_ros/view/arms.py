"""What the browser view shows and moves: an arm in the library alone, or one running in ROS."""

from __future__ import annotations

import threading
import time
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

from kin_ros import motion
from kin_ros.errors import ExecutionError

if TYPE_CHECKING:
    from kin_ros import Joints, Robot, Trajectory
    from kin_ros.arrays import Array
    from kin_ros.ros import Client

Kind = Literal["moveJ", "moveL"]
KINDS: tuple[Kind, ...] = ("moveJ", "moveL")


class StartingSpeeds(NamedTuple):
    """What the page's controls start from: shares of the joints' limits, and a line's speed in m/s."""

    velocity_scale: float
    acceleration_scale: float
    tool_speed: float


class Arm(Protocol):
    """An arm that can be watched and moved. Every method may raise a `KinRosError`."""

    @property
    def robot(self) -> Robot:
        """Its model."""

    def speeds(self) -> StartingSpeeds:
        """Return the speeds of a move that names none."""

    def mode(self) -> Literal["library", "simulator", "watching", "hardware"]:
        """Say what a move would move; ``"watching"`` if none is allowed."""

    def joints(self) -> Array:
        """Return the present joint values."""

    def plan(self, kind: Kind, target: Array | Joints, **keywords: Any) -> Trajectory:
        """Plan from the present joint values, and move nothing."""

    def move(self, kind: Kind, target: Array | Joints, **keywords: Any) -> None:
        """Move, and return on arrival."""

    def stop(self) -> str:
        """Brake the running move, if there is one, and say how. It is called from another thread."""


class LibraryArm:
    """An arm that exists only here: a move is played back in real time."""

    def __init__(self, robot: Robot) -> None:
        self.robot = robot
        self._q = robot.home
        self._stop = threading.Event()

    def mode(self) -> Literal["library"]:
        return "library"

    def speeds(self) -> StartingSpeeds:
        return StartingSpeeds(0.5, 0.5, 0.25)

    def joints(self) -> Array:
        return self._q

    def place(self, q: Array) -> None:
        """Put the arm at ``q`` at once."""
        self._q = q

    def plan(self, kind: Kind, target: Array | Joints, **keywords: Any) -> Trajectory:
        planner = motion.move_j if kind == "moveJ" else motion.move_l
        return planner(self.robot, self._q, target, check_collisions=True, **keywords)

    def move(self, kind: Kind, target: Array | Joints, **keywords: Any) -> None:
        self._stop.clear()
        move = self.plan(kind, target, **keywords)
        played = self._play(move, self._stop)
        if played < move.duration:
            self._play(motion.brake(move, played), threading.Event())
            raise ExecutionError("stopped", status="CANCELED")

    def stop(self) -> str:
        self._stop.set()
        return ""

    def _play(self, move: Trajectory, stop: threading.Event) -> float:
        """Follow ``move`` until it ends or ``stop`` is set; return how many seconds of it were played."""
        start, t = time.monotonic(), 0.0
        while t < move.duration and not stop.wait(0.01):
            t = min(time.monotonic() - start, move.duration)
            self._q = move.sample(t)[0]
        return t


class RosArm:
    """The arm behind a trajectory server. Anything but our simulator moves only with ``allow_motion``."""

    def __init__(self, client: Client, *, allow_motion: bool) -> None:
        self.robot = client.robot
        self._client = client
        self._allow_motion = allow_motion

    def mode(self) -> Literal["simulator", "watching", "hardware"]:
        if self._client.simulated:
            return "simulator"
        return "hardware" if self._allow_motion else "watching"

    def speeds(self) -> StartingSpeeds:
        speeds = self._client.speeds
        return StartingSpeeds(
            speeds.velocity_scale, speeds.acceleration_scale, speeds.tool_limits.speed or 0.0
        )

    def joints(self) -> Array:
        return self._client.joints

    def plan(self, kind: Kind, target: Array | Joints, **keywords: Any) -> Trajectory:
        return self._send(kind, target, plan_only=True, **keywords)

    def move(self, kind: Kind, target: Array | Joints, **keywords: Any) -> None:
        # Asked for each move: a driver may have taken the simulator's place since the page was opened.
        if self.mode() == "watching":
            raise ExecutionError("this arm is not the simulator; to move it, restart with --allow-motion")
        self._send(kind, target, **keywords)

    def stop(self) -> str:
        return self._client.stop()

    def _send(self, kind: Kind, target: Array | Joints, **keywords: Any) -> Trajectory:
        if self._client.robot is not self.robot:  # The page has drawn, and solved for, the old one.
            raise ExecutionError("the server now has another model of the arm; restart the view")
        send = self._client.move_j if kind == "moveJ" else self._client.move_l
        return send(target, **keywords)
