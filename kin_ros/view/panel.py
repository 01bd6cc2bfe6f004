"""The controls of the browser view. Names and messages are escaped, so they stay text."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
from viser import Icon

from kin_ros import spatial
from kin_ros.view.arms import KINDS
from kin_ros.view.scene import PATH_COLORS, RED
from kin_ros.view.units import Units

if TYPE_CHECKING:
    from collections.abc import Sequence

    import viser

    from kin_ros import Robot
    from kin_ros.arrays import Array
    from kin_ros.view.arms import Kind, StartingSpeeds

MODES = {
    "library": "Library only: no ROS, nothing real moves",
    "simulator": "Simulator",
    "watching": "Not the simulator: watching only, without --allow-motion",
    "hardware": "Not the simulator: the buttons move this arm",
}
NO_BRANCH = "none"


class Note:
    """A line or two of text in the panel."""

    def __init__(self, gui: viser.GuiApi, style: str = "") -> None:
        self._html = gui.add_html("")
        self._style = (
            f"padding:0 .75em .5em;font-size:.8em;white-space:pre-line;overflow-wrap:anywhere;{style}"
        )

    def say(self, text: str, *, bad: bool = False) -> None:
        """Replace the text; ``bad`` news is red."""
        color = f"color:rgb{RED}" if bad else ""
        self._html.content = f'<div style="{self._style}{color}">{escape(text)}</div>'


class Panel:
    """The widgets, and the conversion between what they show (m, deg) and poses and joint values."""

    def __init__(self, gui: viser.GuiApi, robot: Robot, speeds: StartingSpeeds) -> None:
        self._acceleration_per_velocity = speeds.acceleration_scale / speeds.velocity_scale
        self._robot, self._units = robot, Units(robot, degrees=True)
        gui.configure_theme(
            control_width="large", show_logo=False, show_share_button=False, brand_color=PATH_COLORS["moveJ"]
        )
        gui.main_panel.dock_right()
        self._mode = Note(gui, "font-weight:600;")
        self._state = Note(gui, "font-variant-numeric:tabular-nums;min-height:3.6em;")
        # Above everything whose height changes, so that it is always in the same place.
        self.stop = gui.add_button("Stop", color=RED, icon=Icon.HAND_STOP, hint="Brake along the path")
        self.moves = {kind: gui.add_button(kind, color=PATH_COLORS[kind]) for kind in KINDS}
        self.outcome = Note(gui, "min-height:2em;")
        self.stop_outcome = Note(gui)

        with gui.add_folder("Target"):
            self.position = gui.add_vector3("x y z (m)", (0.0, 0.0, 0.0), step=0.001)
            self.rpy = gui.add_vector3("roll pitch yaw (°)", (0.0, 0.0, 0.0), step=0.1)
            self.shortcuts = gui.add_button_group("Set to", ("Present pose", "Home"))
            self.position_only = gui.add_checkbox("Position only", robot.dof < 6)
            self.show_all = gui.add_checkbox("All branches", True)
            self.branch = gui.add_dropdown("Branch", [NO_BRANCH])
            self.branches = Note(gui)
            self.previews = {kind: Note(gui) for kind in KINDS}
        with gui.add_folder("Joints of the target"):
            self.sliders = [self._add_slider(gui, index) for index in range(robot.dof)]
        with gui.add_folder("Speed"):
            percent, speed = round(100.0 * speeds.velocity_scale, 6), speeds.tool_speed
            self.scale = gui.add_slider("Joints (% of limit)", min(percent, 1.0), 100.0, 1.0, percent)
            self.speed = gui.add_slider("moveL (m/s)", min(speed, 0.01), max(speed, 1.0), 0.01, speed)

    def keywords(self, kind: Kind) -> dict[str, Any]:
        """Return the settings as keywords for this kind of move."""
        scale = self.scale.value / 100
        line = {"speed": self.speed.value, "position_only": self.position_only.value}
        acceleration = min(scale * self._acceleration_per_velocity, 1.0)
        return {
            "velocity_scale": scale,
            "acceleration_scale": acceleration,
            **(line if kind == "moveL" else {}),
        }

    def read_joints(self) -> Array:
        """Return the sliders' values in rad and m."""
        q = np.array([slider.value for slider in self.sliders]) / self._units.joint_scale
        clipped: Array = np.clip(q, *self._robot.limits.T)
        return clipped

    def show_joints(self, q: Array) -> None:
        """Set the sliders."""
        for slider, value in zip(self.sliders, q * self._units.joint_scale, strict=True):
            slider.min, slider.max = min(slider.min, value), max(slider.max, value)  # an endless joint
            _set(slider, round(float(value), 9) + 0.0)

    def show_target(self, T_base_target: Array) -> None:
        """Set the position and orientation fields."""
        _set(self.position, _rounded(T_base_target[:3, 3], 4))
        _set(self.rpy, _rounded(np.degrees(spatial.rotation_to_rpy(T_base_target[:3, :3])), 2))

    def show_branches(self, labels: Sequence[str], chosen: str | None) -> None:
        """Fill the list of branches."""
        options = tuple(labels) if chosen else (NO_BRANCH, *labels)
        if self.branch.options != options:
            self.branch.options = options
        _set(self.branch, chosen or NO_BRANCH)

    def show_mode(self, mode: str) -> None:
        """Say what the buttons would move."""
        self._mode.say(MODES[mode], bad=mode == "hardware")

    def show_state(self, q: Array) -> None:
        """Show where the arm is."""
        x, y, z = _rounded(self._robot.fk(q)[:3, 3], 3)
        joints = (
            f"{round(value, 3) + 0.0:.3f} m" if unit == "m" else f"{round(value, 1) + 0.0:.1f}°"
            for value, unit in zip(q * self._units.joint_scale, self._units.joint_units, strict=True)
        )
        self._state.say(f"Tool at {x:.3f}, {y:.3f}, {z:.3f} m\nJoints at {', '.join(joints)}")

    def show_lost(self, reason: str) -> None:
        """Say why the arm's state is unknown."""
        self._state.say(reason, bad=True)

    def _add_slider(self, gui: viser.GuiApi, index: int) -> viser.GuiSliderHandle[float]:
        slides, name = self._robot.prismatic[index], self._robot.joint_names[index]
        limits = self._robot.limits[index] * self._units.joint_scale[index]
        span = 1.0 if slides else 360.0
        lower, upper = np.round(np.where(np.isfinite(limits), limits, (-span, span)), 6).tolist()
        label = f"{name.removesuffix('_joint')} ({'m' if slides else '°'})"
        step = min(0.001 if slides else 0.1, upper - lower)
        return gui.add_slider(label, lower, upper, step, lower, marks=())


def _set(control: Any, value: object) -> None:
    if control.value != value:
        control.value = value


def _rounded(values: Array, decimals: int) -> tuple[float, float, float]:
    x, y, z = (np.round(values, decimals) + 0.0).tolist()
    return x, y, z
