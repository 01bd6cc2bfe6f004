"""Printing: aligned tables, joint values, poses and JSON."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from kin_ros import spatial

if TYPE_CHECKING:
    from kin_ros.arrays import Array
    from kin_ros.view.units import Units

LENGTH_DECIMALS = 6


def fixed(value: float, decimals: int) -> str:
    """Format a number, never as a negative zero."""
    return f"{round(float(value), decimals) + 0.0:.{decimals}f}"


def table(rows: Sequence[Sequence[str]], align: str, indent: str = "") -> str:
    """Lay out ``rows`` in columns; ``align`` has a ``<`` or ``>`` for each column."""
    widths = [max(len(row[column]) for row in rows) for column in range(len(align))]
    lines = (
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, align, widths, strict=True))
        for row in rows
    )
    return "\n".join(indent + line.rstrip() for line in lines)


def joint_cells(q: Array, units: Units) -> list[str]:
    """Format joint values (rad, m) in the user's units, to about a micrometre at the tool."""
    return [
        fixed(value, 4 if unit == "deg" else 6)
        for value, unit in zip(q * units.joint_scale, units.joint_units, strict=True)
    ]


def brief(values: Iterable[float], decimals: int = 4) -> str:
    """Format numbers without trailing zeros, as they would be typed."""
    return " ".join(fixed(value, decimals).rstrip("0").rstrip(".") for value in values)


def pose_fields(T: Array, units: Units) -> dict[str, Array]:
    """Return a pose in each form that can be typed, under the name of its option."""
    R = T[:3, :3]
    return {
        "xyz": T[:3, 3],
        "rpy": spatial.rotation_to_rpy(R) * units.angle_scale,
        "quat": spatial.rotation_to_quaternion_xyzw(R),
        "rotvec": spatial.rotation_to_rotation_vector(R) * units.angle_scale,
    }


def pose_table(T: Array, units: Units, indent: str = "") -> str:
    """Lay out a pose in each form that can be typed."""
    notes = {
        "xyz": "m",
        "rpy": f"{units.angle}: roll, pitch, yaw",
        "quat": "x, y, z, w",
        "rotvec": f"{units.angle}: the pendant's RX, RY, RZ",
    }
    rows = []
    for name, values in pose_fields(T, units).items():
        decimals = 4 if units.degrees and name in ("rpy", "rotvec") else LENGTH_DECIMALS
        cells = [fixed(value, decimals) for value in values]
        rows.append([name, *cells, *[""] * (4 - len(cells)), notes[name]])
    return table(rows, "<>>>><", indent)


def as_json(document: dict[str, Any]) -> str:
    """Return one line of strict JSON, with arrays as lists and infinities as null."""
    import json

    return json.dumps(_plain(document), allow_nan=False)


def print_json(document: dict[str, Any]) -> None:
    """Print ``document`` for a program to read."""
    print(as_json(document))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not abs(value) < float("inf"):
        return None
    return value
