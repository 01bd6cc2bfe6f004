"""The nodes' parameters as plain data: each with its default, description and range."""

from __future__ import annotations

import math
import os
from dataclasses import Field, dataclass, fields
from numbers import Real
from typing import Any

from kin_ros.control.settings import ControlSettings, setting, timeout
from kin_ros.control.simulation.releases import RELEASES
from kin_ros.errors import InvalidInputError
from kin_ros.model.names import suggestion

FAULTS = (
    "",
    "protective_stop",
    "program_stopped",
    "stall",
    "blocked",
    "false_success",
    "reject",
    "silent",
    "unstoppable",
)

REALISTIC = {"lag": 0.028, "noise": 2.7e-5, "latency": 0.002, "latency_jitter": 0.004, "publish_rate": 500.0}
"""The simulator's parameters for an arm like a UR5e under its driver."""


def _tool_limit(unit: str) -> Any:
    return setting(0.0, f"Tool limit in {unit} for goals that give none. 0: the robot file's.", live=True)


def _scale(what: str) -> Any:
    description = f"Share of the joints' {what} limits for goals that give none. 0: 0.25, or 1 if simulated."
    return setting(0.0, description, live=True, within=(0.0, 1.0))


@dataclass(frozen=True)
class ArmSettings:
    """What every node needs to load the arm."""

    robot: str = setting("ur5e", "A shipped robot's name, or the path of a robot file.")
    calibration: str = setting("", "The path of a file from ur_calibration. Empty: nominal geometry.")
    tool: tuple[float, ...] = setting(
        (), "x y z [roll pitch yaw] of the tool in m and rad. Empty: the file's."
    )
    tf_prefix: str = setting("", "Goes before every joint and frame name except world.")


@dataclass(frozen=True)
class KinematicsSettings(ArmSettings):
    """Parameters of ``kinematics_server``."""

    joint_state_timeout: float = timeout(0.5, "Joint states older than this, in s, count as lost.")


@dataclass(frozen=True)
class StateSettings(ArmSettings):
    """Parameters of ``state_publisher``."""

    tf_rate: float = setting(50.0, "Highest rate of /tf, in Hz.", within=(1.0, 1000.0))
    tool_only: bool = setting(False, "Publish only the tool frame, beside a driver that publishes the rest.")


@dataclass(frozen=True)
class _ControllerSettings(ArmSettings):
    controller: str = setting("joint_trajectory_controller", "The trajectory controller, or its action.")

    @property
    def controller_action(self) -> str:
        """The name of the controller's FollowJointTrajectory action."""
        action = "follow_joint_trajectory"
        name = self.controller.rstrip("/")
        return name if name.rpartition("/")[2] == action else f"{name}/{action}"

    @property
    def simulator_topic(self) -> str:
        """The topic that only our simulator advertises beside that action."""
        return f"{self.controller_action}/simulated"


@dataclass(frozen=True)
class SimulatorSettings(_ControllerSettings):
    """Parameters of ``sim_controller``."""

    publish_rate: float = setting(100.0, "Rate of joint_states, in Hz.", within=(1.0, 1000.0))
    joint_order: str = setting(
        "model", "Order of joint_states; the UR driver's is alphabetical.", choices=("model", "alphabetical")
    )
    # Fast DDS repeats its announcement every 3 s, and a first one can be missed.
    discovery_time: float = setting(
        3.5, "Time, in s, to listen for a driver or another simulator before starting.", within=(0.5, 60.0)
    )
    positions: tuple[float, ...] = setting((), "Puts the arm here, in rad or m. Empty: home.", live=True)
    speed_scaling: float = setting(1.0, "The pendant's speed slider, 0 to 1.", live=True, within=(0.0, 1.0))
    release: str = setting(
        "",
        f"Whose controller to act as: {', '.join(RELEASES)}. Empty: an ideal one.",
        choices=("", *RELEASES),
    )
    lag: float = setting(
        0.0, "Time, in s, by which the arm follows its command.", live=True, within=(0.0, 1.0)
    )
    noise: float = setting(
        0.0,
        "Standard deviation of measured joints, in rad; a tenth of it in m.",
        live=True,
        within=(0.0, 0.1),
    )
    latency: float = setting(
        0.0, "Time, in s, that a goal or a cancel takes to arrive.", live=True, within=(0.0, 1.0)
    )
    latency_jitter: float = setting(
        0.0, "Up to this much more, in s, at random.", live=True, within=(0.0, 1.0)
    )
    fault: str = setting("", f"A fault to act out: {', '.join(FAULTS[1:])}.", live=True, choices=FAULTS)


@dataclass(frozen=True)
class TrajectorySettings(ControlSettings, KinematicsSettings, _ControllerSettings):
    """Parameters of ``trajectory_server``."""

    hardware: bool = setting(False, "Apply the rules for hardware even to kin_ros's simulator.")
    simulator_only: bool = setting(False, "Refuse to command anything but kin_ros's simulator.")
    velocity_scale: float = _scale("speed")
    acceleration_scale: float = _scale("acceleration")
    tool_speed: float = _tool_limit("m/s")
    tool_acceleration: float = _tool_limit("m/s^2")
    tool_angular_speed: float = _tool_limit("rad/s")
    tool_angular_acceleration: float = _tool_limit("rad/s^2")
    check_collisions: bool = setting(True, "Refuse moves through the arm, the floor or a box.", live=True)
    check_robot_description: bool = setting(
        True, "Refuse to move if robot_description is published and is another arm's.", live=True
    )
    max_velocity_scale: float = setting(
        0.0, "Ceiling on the share of the joints' speed limits. 0: none.", live=True, within=(0.0, 1.0)
    )
    max_tool_speed: float = setting(
        0.0, "Ceiling on the tool's speed in any move, in m/s. 0: none.", live=True
    )
    client_timeout: float = setting(
        1.0,
        "Brake a Client's move if it gives no sign of life for this long, in s. 0: never.",
        live=True,
        within=(0.0, 3600.0),
    )


PARAMETERS: dict[str, Field[Any]] = {
    declared.name: declared
    for kind in (SimulatorSettings, StateSettings, TrajectorySettings)
    for declared in fields(kind)
}
"""Those of all four nodes, by name."""


def realistic_parameters() -> dict[str, Any]:
    """Return `REALISTIC`, with the controller of the ROS distribution that is in use."""
    release = os.environ.get("ROS_DISTRO", "")
    return {**REALISTIC, "release": release if release in RELEASES else "kilted"}


def checked(declared: Field[Any], value: Any) -> Any:
    """Return ``value`` as the type of the ``declared`` parameter.

    Raises:
        InvalidInputError: It has another type, or is outside the setting's range or choices.
    """
    name, default, about = declared.name, declared.default, declared.metadata
    if isinstance(default, tuple):
        return _numbers(name, value)
    if isinstance(default, float) and isinstance(value, Real) and not isinstance(value, bool):
        low, high = about["within"]
        if not (math.isfinite(value) and low <= float(value) <= high):
            raise InvalidInputError(
                f"parameter {name} must be finite and from {low:g} to {high:g}, got {value}"
            )
        return float(value)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if type(value) is not type(default):
        kind = {bool: "true or false", float: "a number", str: "text"}[type(default)]
        raise InvalidInputError(f"parameter {name} must be {kind}, got {value!r}")
    if about["choices"] and value not in about["choices"]:
        known = filter(None, about["choices"])
        raise InvalidInputError(f"parameter {name} cannot be {value!r}{suggestion(str(value), known)}")
    return value


def _numbers(name: str, value: Any) -> tuple[float, ...]:
    """Read a list of numbers, or text that holds one: launch arguments are text."""
    words = value.strip("[]() ").replace(",", " ").split() if isinstance(value, str) else value
    try:
        numbers = tuple(map(float, words))
        if all(map(math.isfinite, numbers)):
            return numbers
    except (TypeError, ValueError):
        pass
    raise InvalidInputError(f"parameter {name} must be a list of finite numbers, got {value!r}")
