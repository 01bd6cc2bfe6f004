"""A node on its own context and thread, with blocking calls that all have a timeout."""

from __future__ import annotations

import os
import queue
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import TimeoutError as FutureTimeout
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

from rclpy.action import ActionClient
from rclpy.node import Node

from kin_ros.errors import ExecutionError
from kin_ros.ros.common.runtime import Spinner, private_context, ros_names_checked

Result = TypeVar("Result")

_POLL_PERIOD = 0.01


class Connection:
    """Any thread may use it: every rclpy call is made on the node's own thread.

    Attributes:
        node: The node.
        timeout: Seconds to wait for a server, and for each answer.
    """

    def __init__(self, namespace: str, timeout: float) -> None:
        self.timeout = timeout
        self._clients: dict[str, Any] = {}
        self._goals: set[SentGoal] = set()
        with ExitStack() as stack, ros_names_checked():
            self.node = Node(
                f"kin_ros_client_{os.getpid()}_{uuid.uuid4().hex[:4]}",
                namespace=namespace,
                context=stack.enter_context(private_context()),
                start_parameter_services=False,
                enable_rosout=False,
            )
            stack.callback(self.node.destroy_node)
            stack.callback(self._destroy_action_clients)
            self._spinner: Spinner | None = Spinner(self.node)
            stack.callback(self._spinner.close)
            self._open = stack.pop_all()

    def close(self) -> None:
        """Cancel open goals, wait for them, and end the thread and the node."""
        with suppress(ExecutionError):
            for goal in self._goals.copy():
                goal.cancel()
        deadline = time.monotonic() + self.timeout
        while self._goals and time.monotonic() < deadline:
            time.sleep(_POLL_PERIOD)
        self._spinner = None
        self._open.close()

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call ``function`` on the node's thread, and return what it does."""
        if self._spinner is None:
            raise ExecutionError("this client is closed")
        try:
            return self._spinner.submit(function, *arguments).result(self.timeout + 5.0)
        except FutureTimeout:
            raise ExecutionError("the client's own thread does not respond") from None

    def add(self, kind: Any, name: str) -> None:
        """Create the client of a service or an action; doing so early gives discovery time."""
        is_action = hasattr(kind, "Goal")
        self._clients[name] = self.run(
            lambda: ActionClient(self.node, kind, name) if is_action else self.node.create_client(kind, name)
        )

    def call(self, name: str, request: Any) -> Any:
        """Call a service and return its response."""
        client = self._ready(name)
        answers: queue.SimpleQueue[Any] = queue.SimpleQueue()

        def send() -> Any:
            future = client.call_async(request)
            future.add_done_callback(lambda done: answers.put(done.result()))
            return future

        pending = self.run(send)
        try:
            return answers.get(timeout=self.timeout)
        except queue.Empty:
            self.run(client.remove_pending_request, pending)
            raise self.silence(name) from None

    @contextmanager
    def goal(self, name: str) -> Iterator[SentGoal]:
        """Yield a goal to send. However the block ends, an unfinished goal is cancelled and waited for."""
        goal = SentGoal(self, self._ready(name), name)
        self._goals.add(goal)
        try:
            yield goal
        finally:
            if goal.result is None:
                with suppress(ExecutionError):
                    goal.cancel()
                    deque(goal.feedback(time.monotonic() + (0.0 if goal.lost else self.timeout)), maxlen=0)
            self._goals.discard(goal)

    def silence(self, name: str) -> ExecutionError:
        """Return the error for a server that has stopped answering."""
        return ExecutionError(f"{self.node.resolve_topic_name(name)} has not answered for {self.timeout:g} s")

    def _ready(self, name: str) -> Any:
        client = self._clients[name]
        is_ready = client.server_is_ready if isinstance(client, ActionClient) else client.service_is_ready
        deadline = time.monotonic() + self.timeout
        while not self.run(is_ready):
            if time.monotonic() > deadline:
                raise ExecutionError(
                    f"nothing serves {self.node.resolve_topic_name(name)} after {self.timeout:g} s; start "
                    "`kin_ros sim` or a launch file, with the same namespace and ROS_DOMAIN_ID"
                )
            time.sleep(_POLL_PERIOD)
        return client

    def _destroy_action_clients(self) -> None:
        for client in self._clients.values():
            if isinstance(client, ActionClient):
                client.destroy()


class SentGoal:
    """An action goal, for the thread that waits for it.

    Attributes:
        result: The result, once it has come.
        lost: Whether the server has stopped answering.
    """

    def __init__(self, connection: Connection, client: ActionClient, name: str) -> None:
        self.result: Any = None
        self.lost = False
        self._connection, self._client, self._name = connection, client, name
        self._news: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._handle: Any = None
        self._sent = self._unwanted = False

    def send(self, request: Any) -> None:
        """Send the goal."""
        self._connection.run(self._send, request)

    def feedback(self, deadline: float) -> Iterator[Any]:
        """Yield feedback until the result is in, or until ``deadline`` on the monotonic clock.

        Raises:
            ExecutionError: The server says nothing for the connection's timeout.
        """
        timeout = self._connection.timeout
        while self._sent and (self.result is None or not self._news.empty()):
            if (left := deadline - time.monotonic()) <= 0.0:
                return
            try:
                news = self._news.get(timeout=min(timeout, left))
            except queue.Empty:
                if left > timeout:
                    self.lost = True
                    raise self._connection.silence(self._name) from None
                return
            if isinstance(news, ExecutionError):
                raise news
            if news is not None:
                yield news

    def cancel(self) -> None:
        """Cancel the goal, now or as soon as it is accepted."""
        self._unwanted = True
        self._connection.run(self._cancel)

    def _send(self, request: Any) -> None:
        if not self._unwanted:
            self._sent = True
            answer = self._client.send_goal_async(request, lambda message: self._news.put(message.feedback))
            answer.add_done_callback(self._answered)

    def _answered(self, answer: Any) -> None:
        if not answer.result().accepted:
            self.lost = True
            self._news.put(ExecutionError(f"{self._name} rejected the goal"))
            return
        self._handle = answer.result()
        self._handle.get_result_async().add_done_callback(self._ended)
        if self._unwanted:
            self._cancel()

    def _cancel(self) -> None:
        if self._handle is not None and self.result is None:
            self._handle.cancel_goal_async()

    def _ended(self, answer: Any) -> None:
        self.result = answer.result().result
        self._news.put(None)
