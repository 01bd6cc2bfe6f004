"""Answering services without an executor, which spends longer on a request than IK does."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

from kin_ros.ros.common.polling import Unscheduled
from kin_ros.ros.common.runtime import log_exception


class ServiceThread:
    """Advertises services, each a type and a callback under its name, and runs them all on one thread."""

    def __init__(self, node: Node, services: Mapping[str, tuple[Any, Callable[[Any, Any], Any]]]) -> None:
        self._node = node
        self._services = [
            node.create_service(kind, name, callback, callback_group=Unscheduled())
            for name, (kind, callback) in services.items()
        ]
        self._wake = node.create_guard_condition(lambda: None, Unscheduled())
        self._open = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Finish the running request and end the thread."""
        self._open = False
        self._wake.trigger()
        self._thread.join()

    def _serve(self) -> None:
        context: Any = self._node.context
        with ExitStack() as in_use:
            for entity in (context, self._wake, *self._services):
                in_use.enter_context(entity.handle)
            waiting = rclpy_implementation.WaitSet(0, 1, 0, 0, len(self._services), 0, context.handle)
            while self._open and context.ok():
                try:
                    self._answer_next(waiting)
                except Exception:
                    log_exception(self._node)

    def _answer_next(self, waiting: Any) -> None:
        waiting.clear_entities()
        waiting.add_guard_condition(self._wake.handle)
        for service in self._services:
            waiting.add_service(service.handle)
        waiting.wait(-1)
        ready = waiting.get_ready_entities("service")
        for service in self._services:
            if service.handle.pointer in ready:
                request, header = service.handle.service_take_request(service.srv_type.Request)
                if header is not None:
                    service.send_response(service.callback(request, service.srv_type.Response()), header)
