"""What the four nodes have in common: parameters, the arm's model, diagnostics and a clean end."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from difflib import get_close_matches
from typing import Any, Generic, TypeVar

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from kin_ros.errors import KinRosError
from kin_ros.model import load_model
from kin_ros.robot import Robot
from kin_ros.ros.common.runtime import Spinner, ros_names_checked, wall_timer
from kin_ros.ros.settings import PARAMETERS, ArmSettings, checked

Settings = TypeVar("Settings", bound=ArmSettings)

_LONGER_THAN_THE_CACHE_TAKES = 4.0


class ArmNode(Node, Generic[Settings]):
    """A node about one arm.

    Attributes:
        settings: The current values of its parameters.
        model: The arm.
    """

    def __init__(self, name: str, settings_type: type[Settings], **options: Any) -> None:
        with ros_names_checked():
            super().__init__(name, **options)
        self._fields = {setting.name: setting for setting in fields(settings_type)}
        self.settings = settings_type(**{name: self._declare(name) for name in self._fields})
        self._warn_of_misspelt_parameters()
        arm = self.settings
        self.model = load_model(arm.robot, arm.calibration or None, arm.tool or None).prefixed(arm.tf_prefix)
        self.add_on_set_parameters_callback(self._check_new_parameters)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        wall_timer(self, 1.0, self._publish_diagnostics)

    def compiled_robot(self, compile_kernels: Callable[[Robot], None]) -> Robot:
        """Return the arm after ``compile_kernels``, and explain the wait if that takes long."""
        words = "compiling the kernels, which can take a minute or two; later starts use the cache"
        notice = threading.Timer(_LONGER_THAN_THE_CACHE_TAKES, lambda: self.get_logger().info(words))
        try:
            notice.start()
            robot = Robot(self.model)
            compile_kernels(robot)
        finally:
            notice.cancel()
        return robot

    def reconfigure(self, settings: Settings, changed: set[str]) -> None:
        """Take on new values of the ``changed`` parameters, or raise KinRosError to refuse them."""
        self.settings = settings

    def health(self) -> str:
        """Say what the node is doing, or raise the KinRosError that hinders it."""
        raise NotImplementedError

    def wind_down(self, spinner: Spinner) -> None:
        """End the node's own threads and work. It is still spinning, on another thread."""

    def _declare(self, name: str) -> Any:
        setting = self._fields[name]
        # Dynamic typing lets 1 stand for 1.0, and text for a list; `checked` does the checking.
        descriptor = ParameterDescriptor(
            description=setting.metadata["description"],
            read_only=not setting.metadata["live"],
            dynamic_typing=True,
        )
        default = "" if setting.default == () else setting.default
        return checked(setting, self.declare_parameter(name, default, descriptor).value)

    def _warn_of_misspelt_parameters(self) -> None:
        """ROS drops unknown names in silence. They cannot be refused: a file may be meant for many nodes."""
        for name in self._parameter_overrides.keys() - PARAMETERS.keys():
            for meant in get_close_matches(name, self._fields, n=1, cutoff=0.85):
                self.get_logger().warning(f"there is no parameter {name!r}; did you mean {meant!r}?")

    def _check_new_parameters(self, parameters: Sequence[Parameter]) -> SetParametersResult:
        try:
            changes = {
                p.name: checked(self._fields[p.name], p.value) for p in parameters if p.name in self._fields
            }
            self.reconfigure(replace(self.settings, **changes), set(changes))
        except KinRosError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _publish_diagnostics(self) -> None:
        status = DiagnosticStatus(name=self.get_fully_qualified_name(), hardware_id=self.model.name)
        try:
            status.level, status.message = DiagnosticStatus.OK, self.health()
        except KinRosError as error:
            status.level, status.message = DiagnosticStatus.WARN, str(error)
            if cause := getattr(error, "status", None):
                status.values = [KeyValue(key="status", value=cause)]
                if cause == "SAFETY_STOP":
                    status.level = DiagnosticStatus.ERROR
        report = DiagnosticArray(status=[status])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)


@contextmanager
def running(node: ArmNode[Any]) -> Iterator[Spinner]:
    """Spin ``node`` on its own thread; afterwards let it wind down, and destroy it."""
    spinner = Spinner(node)
    try:
        yield spinner
    finally:
        try:
            node.wind_down(spinner)
        finally:
            spinner.close()
            node.destroy_node()
