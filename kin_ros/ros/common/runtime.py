"""Running nodes: a private ROS context, one spinning thread a node, and light periodic threads."""

from __future__ import annotations

import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

from rclpy.clock import Clock, ClockType
from rclpy.context import Context
from rclpy.exceptions import NameValidationException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.timer import Timer

from kin_ros.errors import InvalidInputError

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

Result = TypeVar("Result")


@contextmanager
def private_context(arguments: Sequence[str] = ()) -> Iterator[Context]:
    """Open a ROS context that leaves the process's own context and signal handlers alone."""
    context = Context()
    context.init(list(arguments))
    try:
        yield context
    finally:
        context.try_shutdown()


@contextmanager
def ros_names_checked() -> Iterator[None]:
    """Turn rclpy's error about a malformed namespace or topic name into one line of ours."""
    try:
        yield
    except NameValidationException as error:
        raise InvalidInputError(" ".join(str(error).replace("^", "").split())) from None


def wall_timer(node: Node, period: float, callback: Callable[[], None], *, running: bool = True) -> Timer:
    """Return a timer of ``period`` seconds that keeps ticking when simulated time stands still."""
    timer = node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))
    if not running:
        timer.cancel()
    return timer


def seconds_now(node: Node) -> float:
    """Return the time on the node's clock, which is simulated under ``use_sim_time``."""
    return float(node.get_clock().now().nanoseconds * 1e-9)


def log_exception(node: Node) -> None:
    """Log the exception being handled."""
    node.get_logger().error(traceback.format_exc())


class Spinner:
    """Runs all of a node's callbacks on one thread, so that they need no locks."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._spinning = True
        self._thread = threading.Thread(target=self._spin, name=node.get_name(), daemon=True)
        self._thread.start()

    def submit(self, function: Callable[..., Result], *arguments: Any) -> Future[Result]:
        """Call ``function`` on the node's thread."""
        outcome: Future[Result] = Future()

        def call() -> None:
            try:
                outcome.set_result(function(*arguments))
            except Exception as error:
                outcome.set_exception(error)

        self._executor.create_task(call)
        return outcome

    def close(self) -> None:
        """Finish the running callback and end the thread."""
        self.submit(setattr, self, "_spinning", False)
        self._thread.join()
        self._executor.shutdown()

    def _spin(self) -> None:
        while self._spinning and self._node.context.ok():
            try:
                self._executor.spin_once()
            except Exception:  # A node that may be watching a move has to outlive any one callback.
                log_exception(self._node)


class Ticker:
    """Calls a function at a steady rate on its own thread, for a fraction of an executor timer's cost."""

    def __init__(self, node: Node, rate: float, tick: Callable[[], None]) -> None:
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(node, 1.0 / rate, tick), daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Finish the running call and end the thread."""
        self._closed.set()
        self._thread.join()

    def _run(self, node: Node, period: float, tick: Callable[[], None]) -> None:
        due = time.monotonic()
        while not self._closed.wait(max(due - time.monotonic(), 0.0)):
            try:
                tick()
            except Exception:
                log_exception(node)
            due = max(due + period, time.monotonic() - period)  # Catch up one late tick, never a burst.
