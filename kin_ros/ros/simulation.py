"""A simulated arm with all four nodes, inside this process."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import numpy as np

from kin_ros.errors import InvalidInputError, KinRosError
from kin_ros.model.names import suggestion
from kin_ros.ros.environment import ensure_ros, keep_traffic_local
from kin_ros.ros.settings import PARAMETERS, checked
from kin_ros.ros.signals import StopSignals
from kin_ros.spatial import as_pose, rotation_to_rpy

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# The caller's own work can hold up the simulator, which shares its process.
_DEFAULTS = {"simulator_only": True, "joint_state_timeout": 2.0}


class Simulation:
    """Runs the nodes, each on a thread, from entering a ``with`` block until leaving it.

    ROS traffic stays on this computer unless the environment says otherwise.

    Args:
        robot: A shipped robot's name, or the path of a robot file.
        namespace: The nodes' namespace.
        tf_prefix: Goes before every joint and frame name.
        calibration: The path of a file written by ``ur_calibration``.
        tool: The tool frame in ``tool0``: a (4, 4) pose, or x y z with or without roll pitch yaw.
        parameters: Further parameters by name, for whichever nodes have them.

    Raises:
        ExecutionError: On entering, if a driver or another simulator has the same joints or action.
    """

    def __init__(
        self,
        robot: str | os.PathLike[str] = "ur5e",
        *,
        namespace: str = "",
        tf_prefix: str = "",
        calibration: str | os.PathLike[str] | None = None,
        tool: ArrayLike | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        if tool is not None and np.shape(tool) == (4, 4):
            pose = as_pose(tool, "the tool")
            tool = [*pose[:3, 3], *rotation_to_rpy(pose[:3, :3])]
        arm = {
            "robot": robot,
            "tf_prefix": tf_prefix,
            "calibration": calibration or "",
            "tool": () if tool is None else tool,
        }
        self._namespace = namespace
        self._values = _checked({**_DEFAULTS, **arm, **(parameters or {})})
        self._nodes: list[tuple[Any, Any]] = []
        self._running = ExitStack()
        self._signals = ExitStack()

    def __enter__(self) -> Simulation:
        keep_traffic_local()
        ensure_ros()
        from kin_ros.ros.common.node import running
        from kin_ros.ros.common.runtime import private_context
        from kin_ros.ros.kinematics_server import KinematicsServer
        from kin_ros.ros.sim_controller import SimController
        from kin_ros.ros.state_publisher import StatePublisher
        from kin_ros.ros.trajectory_server import TrajectoryServer

        with ExitStack() as stack:
            context = stack.enter_context(private_context())
            # The simulator is first, so that nothing else starts if it refuses, and last to stop.
            for node_type in (SimController, StatePublisher, KinematicsServer, TrajectoryServer):
                node = node_type(
                    context=context, namespace=self._namespace, parameter_overrides=_messages(self._values)
                )
                self._nodes.append((node, stack.enter_context(running(node))))
            self._running = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._nodes.clear()
        with self._signals:  # They are restored last, so that a second Ctrl-C cannot cut the stop short.
            self._running.close()

    def set_parameters(self, **values: Any) -> None:
        """Change parameters of the running nodes, such as ``speed_scaling=0.25`` or ``fault="stall"``."""
        if not self._nodes:
            raise KinRosError("the simulation is not running; use it in a `with` block")
        changes = _messages(_checked(values))
        for node, spinner in self._nodes:
            if own := [change for change in changes if node.has_parameter(change.name)]:
                result = spinner.submit(node.set_parameters_atomically, own).result()
                if not result.successful:
                    raise InvalidInputError(result.reason)

    def wait(self) -> None:
        """Block until Ctrl-C or a kill. Call it on the main thread."""
        self._signals.enter_context(StopSignals()).wait()


def _checked(values: Mapping[str, Any]) -> dict[str, Any]:
    for name in values:
        if name not in PARAMETERS and name != "use_sim_time":
            raise InvalidInputError(f"no node has a parameter {name!r}{suggestion(name, PARAMETERS)}")
    return {
        name: checked(PARAMETERS[name], value) if name in PARAMETERS else bool(value)
        for name, value in values.items()
    }


def _messages(values: Mapping[str, Any]) -> list[Any]:
    from rclpy.parameter import Parameter

    # An empty list has no type in ROS, but empty text means the same to the nodes.
    return [
        Parameter(name, value=(list(value) or "") if isinstance(value, tuple) else value)
        for name, value in values.items()
    ]
