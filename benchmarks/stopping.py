"""How long a stop takes to work out, and to reach the controller while the server is busy."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from benchmarks import programs
from benchmarks.timing import Row, race
from kin_ros import ExecutionError, Robot, Trajectory, Waypoint, move_j, move_l, move_path, ros
from kin_ros.control.command_clock import Forecast
from kin_ros.control.link import ControllerKind
from kin_ros.control.splice import Delivery
from kin_ros.control.stop_profile import stop_splice
from kin_ros.motion.trajectory import cubic_of

STOPS_OVER_ROS = 15


def _circle(robot: Robot, count: int) -> list[Waypoint]:
    """Return waypoints round a circle of 0.2 m across, with blends that nearly touch."""
    angles = np.linspace(0.0, 6.0, count + 1)[1:]
    poses = np.tile(robot.fk(robot.home), (count, 1, 1))
    poses[:, :2, 3] += 0.1 * np.column_stack([np.sin(angles), 1.0 - np.cos(angles)])
    return [Waypoint(T, blend_radius=0.29 / count) for T in poses]


def _slowest_stop(robot: Robot, plan: Trajectory) -> float:
    """Return the time (s) to work out and check the hardest of many stops of a plan."""
    kinds = (ControllerKind.JOINS_AT_STAMP, ControllerKind.RESTARTS)
    stops = [
        partial(
            stop_splice,
            robot,
            1.0,
            0.0,
            Forecast(cubic_of(plan), 100.0, float(clock), rate, 0.002),
            Delivery(kind, 0.005, 0),
        )
        for clock, rate, kind in product(np.linspace(0.0, plan.duration, 20), (1.0, 0.7, 0.1), kinds)
    ]
    return max(race(*stops))


def _computing(robot: Robot) -> Iterator[Row]:
    fast = {"speed": 1.0, "acceleration": 5.0}
    target = robot.fk(robot.home)
    target[:3, 3] += [0.98, -0.0067, 0.0]
    plans = {
        "a moveJ": move_j(robot, robot.home, robot.home + 1.5, profile="quintic"),
        "a 1 m/s line past a singularity": move_l(robot, robot.home, target, **fast),
        "a path of 10,000 points a second": move_path(robot, robot.home, _circle(robot, 2000), **fast),
    }
    for name, plan in plans.items():
        yield Row(f"Working out a stop of {name}, at worst", _slowest_stop(robot, plan), at_most=0.002)


def _delay(arm: Any, goals: list[Any], keep_busy: Callable[[], object]) -> float:
    """Return the time (s) from a call of `stop` until the controller accepts the braking trajectory."""
    with ThreadPoolExecutor(2) as pool:
        move = pool.submit(
            arm.move_j, arm.joints + 0.3 * np.sign(0.1 - arm.joints[0]) * np.eye(6)[0], duration=30.0
        )
        time.sleep(0.6)
        keep_busy()
        asked = time.time()
        arm.stop()
        with suppress(ExecutionError):
            move.result()
    return min(stamp for stamp in goals if stamp > asked) - asked


def _over_ros(robot: Robot) -> Iterator[Row]:
    programs.start_ros()
    from action_msgs.msg import GoalStatusArray
    from kin_ros_interfaces.action import MovePath
    from kin_ros_interfaces.msg import MoveOptions
    from kin_ros_interfaces.msg import Waypoint as WaypointMessage

    from kin_ros.ros.client.connection import Connection
    from kin_ros.ros.common.messages import seconds

    zigzag = [
        WaypointMessage(kind="joint", positions=(robot.home + 0.01 * (i % 2)).tolist()) for i in range(10_000)
    ]
    long_goal = MovePath.Goal(waypoints=zigzag, options=MoveOptions(plan_only=True))
    with ExitStack() as stack:
        for name in ("trajectory_server", "sim_controller"):
            stack.enter_context(programs.node(name, *programs.AS_THE_DRIVER))
        arm = stack.enter_context(ros.Client(timeout=programs.START_UP_TIME))
        other = stack.enter_context(closing(Connection("", programs.START_UP_TIME)))
        other.add(MovePath, "kin_ros/move_path")
        goals: list[float] = []
        other.run(
            other.node.create_subscription,
            GoalStatusArray,
            "joint_trajectory_controller/follow_joint_trajectory/_action/status",
            lambda array: goals.extend(seconds(goal.goal_info.stamp) for goal in array.status_list),
            10,
        )

        def delay_beside_a_long_goal(wait: float) -> float:
            sent = []

            def send() -> None:
                sent.append(other.run(other.ready("kin_ros/move_path").send_goal_async, long_goal))
                time.sleep(wait)

            delay = _delay(arm, goals, send)
            while not sent[0].done():
                time.sleep(0.05)
            other.run(sent[0].result().cancel_goal_async)
            return delay

        for what, measure in {
            "idle": partial(_delay, arm, goals, lambda: None),
            "reading 10,000 waypoints": partial(delay_beside_a_long_goal, 0.1),
            "planning them": partial(delay_beside_a_long_goal, 1.5),
        }.items():
            delays = [measure() for _ in range(STOPS_OVER_ROS)]
            work = f"From `stop()` to the controller, server {what}"
            yield Row(work, float(np.median(delays)), "the slowest", max(delays))


def rows() -> Iterator[Row]:
    """Yield the rows about stops."""
    robot = Robot.load("ur5e")
    yield from _computing(robot)
    yield from _over_ros(robot)
