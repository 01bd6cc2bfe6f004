"""The status topics of Universal Robots' driver, which the simulator also publishes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool, Float64

from kin_ros.errors import ExecutionError
from kin_ros.ros.common.polling import PolledTopic
from kin_ros.ros.common.runtime import LATCHED

SAFETY_MODE = "io_and_status_controller/safety_mode"
ROBOT_MODE = "io_and_status_controller/robot_mode"
PROGRAM_RUNNING = "io_and_status_controller/robot_program_running"
SPEED_SCALING = "speed_scaling_state_broadcaster/speed_scaling"

NORMAL, REDUCED, PROTECTIVE_STOP = 1, 2, 3
RUNNING = 7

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
        self._scaling = PolledTopic(node, Float64, SPEED_SCALING, 1)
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
            raise ExecutionError(
                "the robot's program is not running; start External Control on the pendant",
                status="NOT_READY",
            )

    def speed_scaling(self) -> float | None:
        """Return the speed scaling in percent, if it has been published since the last call."""
        waiting = self._scaling.take()
        return float(self._scaling.read(waiting[-1][0]).data) if waiting else None

    def _unless(self, topic: str, *good: int) -> int | None:
        """Return the topic's value unless it is good, or its publisher has gone."""
        value = self._values.get(topic)
        if value is None or value in good:
            return None
        return value if self._node.count_publishers(self._node.resolve_topic_name(topic)) else None

    def _store(self, topic: str, message: Any) -> None:
        self._values[topic] = message.data if topic == PROGRAM_RUNNING else message.mode
        self._on_change()
