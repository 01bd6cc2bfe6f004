"""The four nodes as programs. Each runs until Ctrl-C, and returns 1 if it cannot start."""

from __future__ import annotations

import gc
import sys
from importlib import import_module

from kin_ros.errors import KinRosError
from kin_ros.ros.environment import ensure_ros
from kin_ros.ros.signals import StopSignals


def kinematics_server() -> int:
    """Run the FK and IK services."""
    return _run("kinematics_server", "KinematicsServer")


def trajectory_server() -> int:
    """Run the move actions."""
    return _run("trajectory_server", "TrajectoryServer")


def state_publisher() -> int:
    """Publish TF and the URDF."""
    return _run("state_publisher", "StatePublisher")


def sim_controller() -> int:
    """Run the simulated arm."""
    return _run("sim_controller", "SimController")


def _run(name: str, class_name: str) -> int:
    try:
        with StopSignals() as signals:
            ensure_ros()
            from kin_ros.ros.common.node import running
            from kin_ros.ros.common.runtime import private_context

            node_type = getattr(import_module(f"kin_ros.ros.{name}"), class_name)
            with (
                private_context(sys.argv) as context,
                running(node_type(context=context)),
            ):
                gc.freeze()  # Else each full collection walks all of Numba, and holds up the node.
                signals.wait()
    except KeyboardInterrupt:
        pass
    except KinRosError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 1
    return 0
