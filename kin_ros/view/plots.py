"""Plots of moves and of the workspace. They return Matplotlib figures, and need no screen."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from kin_ros.view.sticks import stick_figure
from kin_ros.view.units import Units

if TYPE_CHECKING:
    from collections.abc import Sequence

    from matplotlib.axes import Axes

    from kin_ros import Robot, Trajectory
    from kin_ros.arrays import Array

BLUE, ORANGE, RED, GREY = "#1c6fb8", "#e8710a", "#d93025", "#80868b"
SAMPLES = 600


def plot_trajectory(robot: Robot, move: Trajectory, *, degrees: bool = False) -> Figure:
    """Plot joint position, velocity and acceleration against their limits, and the tool's path and speed.

    Args:
        robot: The arm that the move was planned for.
        move: What ``move_j``, ``move_l`` or ``move_path`` returned.
        degrees: Show angles in degrees, not radians.
    """
    units = Units(robot, degrees=degrees)
    # Sampling just before each point too shows the steps in acceleration as steps.
    corners = np.concatenate([move.times, np.maximum(move.times - 1e-7, 0)])
    times = np.union1d(np.linspace(0, move.duration, SAMPLES), corners)
    q, qd, qdd = move.sample(times)
    title = f"{robot.name}: {move.duration:.2f} s" + (", slowed for a joint's limit" if move.slowed else "")
    figure = _figure(title, 13, max(5.0, 0.8 + 1.1 * robot.dof))
    halves = figure.add_gridspec(1, 2, width_ratios=(2.3, 1))
    joints, tool = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])

    grid = joints.subplots(robot.dof, 3, sharex=True, squeeze=False)
    for column, (quantity, per, values, limits) in enumerate(
        (
            ("position", "", q, robot.limits),
            ("velocity", "/s", qd, np.outer(robot.velocity_limits, (-1, 1))),
            ("acceleration", "/s²", qdd, np.outer(robot.acceleration_limits, (-1, 1))),
        )
    ):
        grid[0, column].set_title(f"{quantity} and its limits", fontsize=10)
        grid[-1, column].set_xlabel("time (s)")
        for row, (axes, scale) in enumerate(zip(grid[:, column], units.joint_scale, strict=True)):
            axes.plot(times, values[:, row] * scale, color=BLUE)
            _shade_beyond(axes, limits[row] * scale, values[:, row] * scale)
            name = f"{_plain(robot.joint_names[row].removesuffix('_joint'))}\n" if column == 0 else ""
            axes.set_ylabel(f"{name}{units.joint_units[row]}{per}", fontsize=9)
            _tidy(axes)
    joints.align_ylabels()

    cells = tool.add_gridspec(2, 1, height_ratios=(2.2, 1))
    _draw_tool_path(tool.add_subplot(cells[0], projection="3d"), robot, q)
    speed = tool.add_subplot(cells[1])
    speed.plot(times, _tool_speed(robot, q, qd), color=BLUE)
    speed.set(xlabel="time (s)", ylabel="tool speed (m/s)", ylim=(0, None))
    _tidy(speed)
    return figure


def plot_tracking(robot: Robot, runs: Sequence[tuple[str, Trajectory, Array, Array]]) -> Figure:
    """Plot moves one after the other, planned against measured.

    Args:
        robot: The arm that moved.
        runs: For each move its name, its plan, (N,) times since its start, and (N, n) measured joints.
    """
    units = Units(robot, degrees=True)
    figure = _figure(f"{robot.name}: planned (lines) and measured (dots)", 9.4, 5.0)
    cells = figure.add_gridspec(2, 2, width_ratios=(1.6, 1), height_ratios=(2.2, 1))
    joints = figure.add_subplot(cells[0, 0])
    speed = figure.add_subplot(cells[1, 0], sharex=joints)
    path = figure.add_subplot(cells[:, 1])
    scale = np.where(robot.prismatic, 100.0, units.joint_scale)
    # The path is seen along the base axis on which the last move extends least.
    plane = np.sort(np.argsort(np.ptp(robot.fk(runs[-1][3])[:, :3, 3], axis=0))[1:])
    clock = 0.0
    for name, move, measured_times, measured in runs:
        times = np.linspace(0, move.duration, SAMPLES)
        q, qd, _ = move.sample(times)
        for joint in range(robot.dof):
            color, label = f"C{joint}", None if clock else f"q{joint + 1}"
            joints.plot(clock + times, q[:, joint] * scale[joint], color=color, linewidth=1, label=label)
            joints.plot(clock + measured_times, measured[:, joint] * scale[joint], ".", color=color, ms=3.5)
        speed.plot(clock + times, _tool_speed(robot, q, qd), color=BLUE, linewidth=1)
        path.plot(*robot.fk(q)[:, plane, 3].T, color=BLUE, linewidth=1)
        path.plot(*robot.fk(measured)[:, plane, 3].T, ".", color=ORANGE, ms=4, zorder=1.9)
        above = joints.get_xaxis_transform()
        joints.text(clock + move.duration / 2, 1.02, name, transform=above, ha="center", fontsize=9)
        clock += move.duration
        for axes in (joints, speed):
            axes.axvline(clock, color=GREY, linewidth=0.6)
    joints.set_ylabel("joints (deg or cm)" if any(robot.prismatic) else "joints (deg)")
    joints.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8, handlelength=1)
    speed.set(xlabel="time (s)", ylabel="tool speed (m/s)", xlim=(0, clock), ylim=(0, None))
    path.set(xlabel=f"{'xyz'[plane[0]]} (m)", ylabel=f"{'xyz'[plane[1]]} (m)")
    path.set_aspect("equal", adjustable="datalim")
    path.set_title("tool path", fontsize=9)
    path.locator_params(nbins=5)
    for axes in (joints, speed, path):
        _tidy(axes)
    joints.tick_params(labelbottom=False)
    return figure


def plot_workspace(robot: Robot, *, count: int = 20_000) -> Figure:
    """Plot where the tool can be within the joint limits, from above and from the side.

    Args:
        robot: The arm, which is drawn at its home.
        count: How many tool positions to draw.
    """
    points, arm = robot.sample_workspace(count), stick_figure(robot, robot.home)
    figure = _figure(f"{robot.name}: workspace within the joint limits", 10, 5)
    for axes, title, project, labels in zip(
        figure.subplots(1, 2),
        ("from above", "from the side, all directions folded into one"),
        (lambda p: (p[:, 0], p[:, 1]), lambda p: (np.hypot(p[:, 0], p[:, 1]), p[:, 2])),
        (("x (m)", "y (m)"), ("distance from the z axis (m)", "z (m)")),
        strict=True,
    ):
        axes.plot(*project(points), ".", color=BLUE, alpha=0.2, ms=2, markeredgewidth=0, rasterized=True)
        axes.plot(*project(arm), "o-", color=ORANGE, linewidth=2.5, ms=5)
        axes.set_title(title, fontsize=10)
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.set_aspect("equal", adjustable="datalim")
        _tidy(axes)
    return figure


def _figure(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), dpi=100, constrained_layout=True)
    figure.suptitle(_plain(title))
    return figure


def _plain(text: str) -> str:
    """Keep Matplotlib from reading a name as a formula."""
    return text.replace("$", r"\$")


def _tidy(axes: Axes) -> None:
    axes.grid(color="0.92")
    axes.tick_params(labelsize=8)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)


def _shade_beyond(axes: Axes, limits: Array, values: Array) -> None:
    """Show both limits, and shade what lies beyond them."""
    finite = limits[np.isfinite(limits)]
    shown = np.concatenate([finite, values])
    margin = 0.12 * np.ptp(shown) or 1.0
    low, high = shown.min() - margin, shown.max() + margin
    for limit, edge in zip(limits, (low, high), strict=True):
        if np.isfinite(limit):
            axes.axhspan(limit, edge, color=RED, alpha=0.08, linewidth=0)
            axes.axhline(limit, color=RED, linewidth=0.8, linestyle="--")
    axes.set_ylim(low, high)


def _tool_speed(robot: Robot, q: Array, qd: Array) -> Array:
    speed: Array = np.linalg.norm(np.einsum("kij,kj->ki", robot.jacobian(q)[:, :3], qd), axis=1)
    return speed


def _draw_tool_path(axes: Any, robot: Robot, q: Array) -> None:
    """Draw the tool's path through the (N, n) joint values, and the arm at both ends, to one scale."""
    path, first, last = robot.fk(q)[:, :3, 3], stick_figure(robot, q[0]), stick_figure(robot, q[-1])
    axes.plot(*first.T, "o-", color="0.8", linewidth=3, ms=4)
    axes.plot(*last.T, "o-", color=GREY, linewidth=3, ms=4)
    axes.plot(*path.T, color=BLUE, zorder=3)
    points = np.vstack([path, first, last])
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.maximum(high - low, 0.4 * (high - low).max() or 0.1) * 1.1
    for name, centre, length in zip("xyz", (low + high) / 2, size, strict=True):
        axes.set(**{f"{name}lim": (centre - length / 2, centre + length / 2), f"{name}label": f"{name} (m)"})
        getattr(axes, f"{name}axis").set_major_locator(MaxNLocator(4))
    axes.zaxis.labelpad = -2  # the layout makes no room for it
    axes.set_box_aspect(size, zoom=0.8)
    # From the tool's side of the arm, but always across a corner, where the axes can be read.
    heading = np.degrees(np.arctan2(path[:, 1].mean(), path[:, 0].mean()))
    axes.view_init(elev=24, azim=90 * np.round(heading / 90) + 55)
    axes.tick_params(labelsize=8, pad=0)
    axes.set_title("tool path", fontsize=10)
