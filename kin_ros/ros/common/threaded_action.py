"""An action whose goals are so long that reading one would hold up the node."""

from __future__ import annotations

import queue
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from kin_ros.ros.common.deferred_action import DeferredActionServer, Ending, OpenGoal
from kin_ros.ros.common.runtime import Spinner, full_name


class ThreadedActionServer:
    """A `DeferredActionServer` on a thread of its own. ``begin`` and ``on_cancel`` still run on the node's.

    rclpy takes a good part of a second to read a path of thousands of waypoints, on the executor's thread. An
    executor serves whole nodes, so the action belongs to a second node, named after the first and ``suffix``.
    """

    def __init__(
        self, node: Node, action_type: Any, name: str, begin: Callable[[OpenGoal], None], suffix: str
    ) -> None:
        self._begin = begin
        self._calls: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._calls_waiting = node.create_guard_condition(self._make_calls)
        own_name = f"{node.get_name()}_{suffix}"
        self._node = Node(
            own_name,
            context=node.context,
            namespace=node.get_namespace(),
            cli_args=[
                "--ros-args",
                "-r",
                f"__node:={own_name}",
            ],  # A launch file renames every node otherwise.
            start_parameter_services=False,
            enable_rosout=False,
        )
        self._server = DeferredActionServer(self._node, action_type, full_name(node, name), self._hand_over)
        self._spinner = Spinner(self._node)

    def wait_until_answered(self) -> None:
        """From another thread, give the results of ended goals a moment to leave."""
        self._server.wait_until_answered()

    def close(self) -> None:
        """Withdraw the action, and end its thread and node."""
        self._spinner.submit(self._server.close).result()
        self._spinner.close()
        self._node.destroy_node()

    def _hand_over(self, goal: OpenGoal) -> None:
        relayed = _RelayedGoal(goal, self._spinner)
        goal.on_cancel = partial(self._call_on_first_node, lambda: relayed.on_cancel())
        self._call_on_first_node(partial(self._begin, relayed))

    def _call_on_first_node(self, function: Callable[[], None]) -> None:
        self._calls.put(function)
        self._calls_waiting.trigger()

    def _make_calls(self) -> None:
        while not self._calls.empty():
            self._calls.get()()


class _RelayedGoal(OpenGoal):
    """A goal for use on another thread than its server's."""

    def __init__(self, goal: OpenGoal, spinner: Spinner) -> None:
        super().__init__(goal.handle, goal.arrived_at)
        self._goal = goal
        self._spinner = spinner

    def publish_feedback(self, feedback: Any) -> None:
        self._spinner.submit(self._goal.publish_feedback, feedback)

    def end(self, ending: Ending, result: Any) -> None:
        self._spinner.submit(self._end, ending, result)

    def _end(self, ending: Ending, result: Any) -> None:
        self._goal.on_cancel = lambda: None  # It refers back to us, which would keep the request in memory.
        self._goal.end(ending, result)
