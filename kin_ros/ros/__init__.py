"""The ROS side of kin_ros. Importing this package imports no ROS; using `Client` or `Simulation` does."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kin_ros.ros.client.client import Client
    from kin_ros.ros.simulation import Simulation

__all__ = ["Client", "Simulation"]


def __getattr__(name: str) -> Any:
    if name == "Simulation":
        from kin_ros.ros.simulation import Simulation

        return Simulation
    if name != "Client":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from kin_ros.ros.environment import ensure_ros

    ensure_ros()
    from kin_ros.ros.client.client import Client

    return Client
