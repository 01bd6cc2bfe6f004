"""Turning the shared launch arguments into the nodes of one arm."""

from __future__ import annotations

from collections.abc import Sequence

from ament_index_python.packages import get_packages_with_prefixes
from launch import Action, LaunchContext
from launch.actions import LogInfo, Shutdown
from launch_ros.actions import Node

from kin_ros.model import load_model
from kin_ros.resources import share_directory
from kin_ros.ros.environment.network import local_discovery_variables
from kin_ros.ros.launching.arguments import existing_file, flag, text
from kin_ros.ros.settings import PARAMETERS, checked


def is_installed(package: str) -> bool:
    """Tell whether a ROS package can be found."""
    return package in get_packages_with_prefixes()


class ArmLaunch:
    """Makes the nodes of one arm. The robot is loaded here, so a bad file or tool starts nothing.

    Args:
        context: Has the arguments calibration, tool, tf_prefix, params_file and rviz.
        robot: A shipped name or a path.
        namespace: Namespace of every node; empty for that of the including launch file.
        use_sim_time: Whether the nodes follow /clock.
        localhost_only: Whether their traffic stays on this computer.
        remappings: Topic remappings for every node.

    Attributes:
        calibration: Absolute path of the calibration file, or "".
    """

    def __init__(
        self,
        context: LaunchContext,
        robot: str,
        *,
        namespace: str = "",
        use_sim_time: bool = False,
        localhost_only: bool = False,
        remappings: Sequence[tuple[str, str]] = (),
    ) -> None:
        self.calibration = existing_file(context, "calibration")
        tf_prefix = text(context, "tf_prefix")
        tool = checked(PARAMETERS["tool"], text(context, "tool"))
        model = load_model(robot, self.calibration or None, tool or None)
        self._root_frame = model.prefixed(tf_prefix).root_frame
        self._wants_rviz = flag(context, "rviz")
        self._params_file = existing_file(context, "params_file")
        self._clock = {"use_sim_time": True} if use_sim_time else {}
        given = {
            "robot": robot,
            "calibration": self.calibration,
            "tool": text(context, "tool"),
            "tf_prefix": tf_prefix,
        }
        self._parameters = {name: value for name, value in given.items() if value} | self._clock
        self._placement = {
            "namespace": namespace or None,
            "remappings": list(remappings),
            "additional_env": local_discovery_variables() if localhost_only else {},
        }

    def node(self, executable: str, **parameters: str | bool | float) -> Node:
        """Return one kin_ros node. The launch ends with it, so that no part of an arm runs on alone."""
        files = [self._params_file] if self._params_file else []
        return Node(
            package="kin_ros",
            executable=executable,
            name=executable,
            parameters=[*files, self._parameters | parameters],
            output="screen",
            on_exit=Shutdown(reason=f"{executable} ended"),
            **self._placement,
        )

    def helper(self, package: str, *arguments: str) -> Node:
        """Return the node of another package whose executable has the package's name."""
        return Node(
            package=package,
            executable=package,
            arguments=list(arguments),
            parameters=[self._clock] if self._clock else None,
            **self._placement,
        )

    def rviz(self) -> list[Action]:
        """Return RViz 2 showing this arm, if it was asked for."""
        if not self._wants_rviz:
            return []
        if not is_installed("rviz2"):
            return [LogInfo(msg="rviz2 is not installed, so going on without it")]
        config = share_directory() / "config" / "kin_ros.rviz"
        return [self.helper("rviz2", "-d", str(config), "-f", self._root_frame)]
