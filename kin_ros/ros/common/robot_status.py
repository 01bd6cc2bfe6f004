"""The status topics of Universal Robots' driver, which the simulator also publishes."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool, Float64

from kin_ros.control.slider import Slider
from kin_ros.errors import ExecutionError
from kin_ros.ros.common.polling import PolledTopic
from kin_ros.ros.common.runtime import LATCHED, publisher_ids, seconds_now

SAFETY_MODE = "io_and_status_controller/safety_mode"
ROBOT_MODE = "io_and_status_controller/robot_mode"
PROGRAM_RUNNING = "io_and_status_controller/robot_program_running"
SPEED_SCALING = "speed_scaling_state_broadcaster/speed_scaling"

NORMAL, REDUCED, PROTECTIVE_STOP = 1, 2, 3
RUNNING = 7

_SCALINGS_KEPT = 12
"""The driver's of the last two feedback periods."""

_NO_PROGRAM = "the robot's program is not running; start External Control on the pendant"

_SAFETY_MODES = {
    PROTECTIVE_STOP: "a protective stop",
    4: "recovery mode",
    5: "a safeguard stop",
    6: "a system emergency stop",
    7: "an emergency stop",
    8: "a safety violation",
    9: "a safety fault",
    12: "an automatic-mode safeguard stop",
    13: "a three-position enabling stop",
}
_ROBOT_MODES = {0: "disconnected", 2: "booting", 3: "powered off", 4: "braked", 5: "idle", 6: "in backdrive"}


def status_types() -> dict[str, Any]:
    """Return the message type of each latched status topic whose type is installed."""
    try:
        from ur_dashboard_msgs.msg import RobotMode, SafetyMode
    except ImportError:
        return {PROGRAM_RUNNING: Bool}
    return {SAFETY_MODE: SafetyMode, ROBOT_MODE: RobotMode, PROGRAM_RUNNING: Bool}


class RobotStatus:
    """What the robot says about itself. A robot that says nothing is taken to be ready."""

    def __init__(self, node: Node, on_change: Callable[[], None]) -> None:
        self._node = node
        self._on_change = on_change
        self._values: dict[str, int] = {}
        self._program_publishers: frozenset[bytes] = frozenset()
        self._scaling = PolledTopic(node, Float64, SPEED_SCALING, _SCALINGS_KEPT)
        self._slider = Slider()
        types = status_types()
        for topic, message_type in types.items():
            node.create_subscription(message_type, topic, partial(self._store, topic), LATCHED)
        if SAFETY_MODE not in types:
            node.get_logger().info(
                "ur_dashboard_msgs is not installed, so a UR's safety mode and robot mode are not watched; "
                "a safety stop will show as a stopped program or a stall"
            )

    def require_ready(self) -> None:
        """Raise ExecutionError if the robot is in a safety stop, not powered, or not running its program."""
        safety = self._unless(SAFETY_MODE, NORMAL, REDUCED)
        if safety is not None:
            state = _SAFETY_MODES.get(safety, f"safety mode {safety}")
            raise ExecutionError(f"the robot is in {state}; clear it on the pendant", status="SAFETY_STOP")
        mode = self._unless(ROBOT_MODE, RUNNING)
        if mode is not None:
            state = _ROBOT_MODES.get(mode, f"in robot mode {mode}")
            raise ExecutionError(
                f"the robot is {state}; power it on and release the brakes", status="NOT_READY"
            )
        if self._unless(PROGRAM_RUNNING, True) is not None:
            raise ExecutionError(_NO_PROGRAM, status="NOT_READY")

    def require_program_heard_of(self) -> None:
        """Raise ExecutionError if the robot gives its mode, and has not said that its program runs.

        The driver sends no ``false`` before the first Play, and mock hardware sends neither.
        """
        if ROBOT_MODE not in self._values or not self._is_published(ROBOT_MODE):
            return
        driver_is_new = not publisher_ids(self._node, PROGRAM_RUNNING) <= self._program_publishers
        if PROGRAM_RUNNING not in self._values or (driver_is_new and self._program_publishers):
            raise ExecutionError(_NO_PROGRAM, status="NOT_READY")

    def slider(self) -> Slider:
        """Return the speed scaling as published up to now, dated by the node's clock."""
        offset = seconds_now(self._node) - time.time()
        for taken in self._scaling.take():
            percent = self._scaling.read(taken.data).data
            if 0.0 <= percent <= 100.0:
                self._slider.add(taken.received + offset, percent / 100.0)
        return self._slider

    def _unless(self, topic: str, *good: int) -> int | None:
        """Return the topic's value unless it is good, or its publisher has gone."""
        value = self._values.get(topic)
        if value is None or value in good:
            return None
        return value if self._is_published(topic) else None

    def _is_published(self, topic: str) -> bool:
        return bool(self._node.count_publishers(self._node.resolve_topic_name(topic)))

    def _store(self, topic: str, message: Any) -> None:
        if topic == PROGRAM_RUNNING:
            self._values[topic] = message.data
            self._program_publishers = publisher_ids(self._node, topic)
        else:
            self._values[topic] = message.mode
        self._on_change()
