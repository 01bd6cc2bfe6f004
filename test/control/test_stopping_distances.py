"""The table of stopping times and distances in docs/hardware.md is what the simulated arm does."""

import re
from pathlib import Path

import numpy as np
import pytest
from motion_checks import H, load, shifted
from virtual_arm import CYCLE, LAG, VirtualArm

from kin_ros import move_j, move_l

UR5E = load("ur5e")
PAGE = (Path(__file__).parents[2] / "docs" / "hardware.md").read_text(encoding="utf-8")

DEFAULT = {"velocity_scale": 0.25, "acceleration_scale": 0.25}
SWING = H + 6.0 * np.eye(6)[0]
LINE_START = UR5E.ik(shifted(UR5E.fk(H), [0.0, 0.7, -0.2]), seed=H)
LINE_END = shifted(UR5E.fk(H), [0.0, -0.45, -0.2])

# Each is stopped at a time (s) when it cruises.
MOVES = {
    "moveL, 0.05 m/s": (lambda: move_l(UR5E, LINE_START, LINE_END, speed=0.05, **DEFAULT), 2.0, 1.0),
    "moveL, 0.25 m/s (the default)": (lambda: move_l(UR5E, LINE_START, LINE_END, **DEFAULT), 2.0, 1.0),
    "moveL, 1 m/s at full scale": (
        lambda: move_l(UR5E, LINE_START, LINE_END, speed=1, acceleration=5),
        0.5,
        1.0,
    ),
    "moveJ, 45°/s (the default)": (lambda: move_j(UR5E, H, SWING, **DEFAULT), 1.0, 1.0),
    "The same with the slider at 30%": (lambda: move_j(UR5E, H, SWING, **DEFAULT), 1.0, 0.3),
    "moveJ, 180°/s (full scale)": (lambda: move_j(UR5E, H, SWING), 0.8, 1.0),
}


def stopping(plan, at, scaling, release):
    """Return the time (s) until every joint is slower than 0.02 rad/s, and the tool's travel (mm)."""
    arm = VirtualArm(UR5E, plan.positions[0], release, lag=LAG)
    arm.scaling = scaling
    arm.begin(plan)
    arm.run(at / scaling)
    arm.stop()
    positions = np.array(arm.positions[round(arm.stopped_at / CYCLE) :])
    moving = np.flatnonzero(np.abs(np.diff(positions, axis=0)).max(axis=1) > 0.02 * CYCLE)
    travel = np.linalg.norm(np.diff(UR5E.fk(positions)[:, :3, 3], axis=0), axis=1).sum()
    return (moving[-1] + 1) * CYCLE, travel * 1e3


@pytest.mark.parametrize("name", MOVES)
def test_the_row_is_in_the_manual(name):
    plan, at, scaling = MOVES[name]
    row = next(line for line in PAGE.splitlines() if line.startswith(f"| {name} |"))
    cells = re.findall(r"([\d.]+) s, (\d+) mm", row)
    for release, (seconds, millimetres) in zip(("kilted", "rolling"), cells, strict=True):
        time, travel = stopping(plan(), at, scaling, release)
        assert time == pytest.approx(float(seconds), abs=0.006)
        assert travel == pytest.approx(float(millimetres), abs=0.6)
