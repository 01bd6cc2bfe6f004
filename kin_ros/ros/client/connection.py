"""A node on its own context and thread, with blocking calls that all have a timeout."""

from __future__ import annotations

import atexit
import os
import queue
import time
import uuid
from collections.abc import Callable
from concurrent.futures import TimeoutError as FutureTimeout
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from rclpy.node import Node

from kin_ros.errors import ExecutionError
from kin_ros.ros.client.heartbeat import Heartbeat
from kin_ros.ros.common.action_client import TidyActionClient
from kin_ros.ros.common.runtime import Spinner, private_context, ros_names_checked

Result = TypeVar("Result")

_POLL_PERIOD = 0.01
_ASK_AGAIN_AFTER = 2.0


class Connection:
    """Any thread may use it: every rclpy call is made on the node's own thread.

    Attributes:
        node: The node.
        namespace: Its namespace.
        timeout: Seconds to wait for a server, and for each answer.
        heartbeat: Names the moves that are being waited for.
        cancellers: One for each goal that is being waited for. `close` calls them.
    """

    def __init__(self, namespace: str, timeout: float) -> None:
        self.namespace, self.timeout = namespace, timeout
        self.cancellers: set[Callable[[], None]] = set()
        self._clients: dict[str, Any] = {}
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
            self.heartbeat = Heartbeat(self.node)
            stack.callback(self.heartbeat.close)
            self._spinner: Spinner | None = Spinner(self.node)
            stack.callback(self._spinner.close)
            self._open = stack.pop_all()
        atexit.register(self.close)

    @property
    def shut_down(self) -> bool:
        """Whether the process's own rclpy has ended the context, as its handler does on Ctrl-C."""
        return self._spinner is not None and not self.node.context.ok()

    def close(self) -> None:
        """Cancel open goals, wait for them, and end the thread and the node."""
        atexit.unregister(self.close)
        with suppress(ExecutionError):
            for cancel in self.cancellers.copy():
                cancel()
        deadline = time.monotonic() + self.timeout
        while self.cancellers and time.monotonic() < deadline:
            time.sleep(_POLL_PERIOD)
        self._spinner = None
        self._open.close()

    def require_open(self) -> Spinner:
        """Return the node's thread, or raise ExecutionError if the connection has ended."""
        spinner = self._spinner
        if spinner is None:
            raise ExecutionError("this client is closed")
        if self.shut_down:
            raise ExecutionError("this client is closed, since rclpy shut down on a signal; make a new one")
        return spinner

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call ``function`` on the node's thread, and return what it does."""
        try:
            return self.require_open().submit(function, *arguments).result(self.timeout + 5.0)
        except FutureTimeout:
            raise ExecutionError("the client's own thread does not respond") from None
        except RuntimeError:
            self.require_open()
            raise

    def add(self, kind: Any, name: str) -> None:
        """Create the client of a service or an action; doing so early gives discovery time."""
        is_action = hasattr(kind, "Goal")
        self._clients[name] = self.run(
            lambda: (
                TidyActionClient(self.node, kind, name) if is_action else self.node.create_client(kind, name)
            )
        )

    def ready(self, name: str) -> Any:
        """Return the client of that name, once it has a server."""
        client = self._clients[name]
        is_ready = client.server_is_ready if isinstance(client, TidyActionClient) else client.service_is_ready
        deadline = time.monotonic() + self.timeout
        while not self.run(is_ready):
            if time.monotonic() > deadline:
                raise ExecutionError(
                    f"nothing serves {self.node.resolve_topic_name(name)} after {self.timeout:g} s; start "
                    "`kin_ros sim` or a launch file, with the same namespace and ROS_DOMAIN_ID"
                )
            time.sleep(_POLL_PERIOD)
        return client

    def call(self, name: str, request: Any) -> Any:
        """Return a service's response. The request may be repeated: DDS drops some during discovery."""
        client = self.ready(name)
        answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        pending: list[Any] = []

        def send() -> None:
            pending.append(client.call_async(request))
            pending[-1].add_done_callback(lambda done: answers.put(done.result()))

        deadline = time.monotonic() + self.timeout
        try:
            while (left := deadline - time.monotonic()) > 0.0:
                self.run(send)
                with suppress(queue.Empty):
                    return answers.get(timeout=min(left, _ASK_AGAIN_AFTER))
            raise self.silence(name)
        finally:
            with suppress(ExecutionError):
                for unanswered in [future for future in pending if not future.done()]:
                    self.run(client.remove_pending_request, unanswered)

    def silence(self, name: str) -> ExecutionError:
        """Return the error for a server that has stopped answering."""
        return ExecutionError(f"{self.node.resolve_topic_name(name)} has not answered for {self.timeout:g} s")

    def _destroy_action_clients(self) -> None:
        for client in self._clients.values():
            if isinstance(client, TidyActionClient):
                client.destroy()
