"""Running nodes: a private ROS context, one spinning thread a node, and light periodic threads."""

from __future__ import annotations

import queue
import re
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
from rclpy.validate_topic_name import validate_topic_name

from kin_ros.errors import InvalidInputError

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


Result = TypeVar("Result")


@contextmanager
def private_context(arguments: Sequence[str] = ()) -> Iterator[Context]:
    """Open a ROS context that leaves the process's own context and signal handlers alone."""
    context = Context()
    try:
        context.init(list(arguments))
    except RuntimeError as error:
        cause = re.sub(r", at \S+:\d+", "", " ".join(str(error).split()))
        if "Sequence should be of same type" in cause:
            cause += "; write every number of a list with a decimal point"
        raise InvalidInputError(f"ROS cannot start: {cause}") from None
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


def full_name(node: Node, name: str) -> str:
    """Return the full name of a topic or an action, or raise InvalidInputError if it is malformed."""
    with ros_names_checked():
        validate_topic_name(name)
    return str(node.resolve_topic_name(name))


def publisher_ids(node: Node, topic: str) -> frozenset[bytes]:
    """Return an id for each of a topic's publishers in the graph. A restarted node has new ones."""
    publishers = node.get_publishers_info_by_topic(node.resolve_topic_name(topic))
    return frozenset(bytes(publisher.endpoint_gid) for publisher in publishers)


def wall_timer(node: Node, period: float, callback: Callable[[], None], *, running: bool = True) -> Timer:
    """Return a timer of ``period`` seconds that keeps ticking when simulated time stands still."""
    timer = node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))
    if not running:
        timer.cancel()
    return timer


def seconds_now(node: Node) -> float:
    """Return the time on the node's clock, which is simulated under ``use_sim_time``."""
    return float(node.get_clock().now().nanoseconds * 1e-9)


def on_simulated_time(node: Node) -> bool:
    """Return whether the node's clock follows /clock."""
    clock: Any = node.get_clock()
    return bool(clock.ros_time_is_active)


def log_exception(node: Node) -> None:
    """Log the exception being handled, unless it only shows that ROS has been shut down."""
    if node.context.ok():
        node.get_logger().error(traceback.format_exc())


class Spinner:
    """Runs all of a node's callbacks on one thread, so that they need no locks.

    The Ctrl-C handler of ``rclpy.init`` shuts down every context in a process. Submitted calls still run
    after that, so that nobody waits for one for ever.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._calls: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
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

        self._calls.put(call)
        self._executor.create_task(self._call_next)
        return outcome

    def close(self) -> None:
        """Finish the running callback and end the thread."""
        self.submit(setattr, self, "_spinning", False)
        self._thread.join()
        self._executor.shutdown()

    def _call_next(self) -> None:
        self._calls.get()()
        self._executor.wake()  # The call may have finished a future that another task awaits.

    def _spin(self) -> None:
        while self._spinning:
            try:
                (self._executor.spin_once if self._node.context.ok() else self._call_next)()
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
