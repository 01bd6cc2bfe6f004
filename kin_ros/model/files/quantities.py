"""Lengths, angles and poses from entries, in m and rad, refusing those that seem to be in another unit."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias

import numpy as np

from kin_ros.arrays import Array, frozen
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.numbers import ANGLE_UNITS, LENGTH_UNITS, Number, parse_number, to_si
from kin_ros.spatial import pose_from_xyz_rpy

Kind: TypeAlias = Literal["length", "angle"]

PLAUSIBLE_LENGTH = 10.0
"""Metres. A larger bare number in a file in metres is taken for millimetres and refused."""

_ONE_TURN = math.tau + 0.02
_FOUR_TURNS = 4.0 * _ONE_TURN
_PLAUSIBLE_ACCELERATION = {"length": 100.0, "angle": 1000.0}
_LARGEST = 1e6  # In m or rad, whatever the unit typed: keeps later arithmetic finite.


def number(entry: Entry) -> float:
    """Return a finite number that has no unit."""
    parsed = _parsed(entry)
    if parsed.unit or not math.isfinite(parsed.value):
        raise entry.error(f"needs a plain finite number, got {entry.text()!r}")
    return parsed.value


def length(entry: Entry, trust_unit: bool = False) -> float:
    """Return a length in m; with ``trust_unit`` also an implausibly large one."""
    return _quantity(entry, "length", 0, math.inf if trust_unit else PLAUSIBLE_LENGTH)


def angle(entry: Entry, trust_unit: bool = False) -> float:
    """Return a fixed angle, such as a twist, in rad; with ``trust_unit`` also one beyond a turn."""
    return _quantity(entry, "angle", 0, math.inf if trust_unit else _ONE_TURN)


def joint_value(entry: Entry, kind: Kind) -> float:
    """Return a joint's position in m or rad."""
    return _quantity(entry, kind, 0, PLAUSIBLE_LENGTH if kind == "length" else _FOUR_TURNS)


def rate(entry: Entry, kind: Kind, per_second: Literal[1, 2]) -> float:
    """Return a positive speed (``per_second`` 1) or acceleration (2), in m or rad and s."""
    speed = PLAUSIBLE_LENGTH if kind == "length" else _FOUR_TURNS
    value = _quantity(entry, kind, per_second, speed if per_second == 1 else _PLAUSIBLE_ACCELERATION[kind])
    if value <= 0.0:
        raise entry.error(f"must be above 0, got {entry.text()}")
    return value


def in_inherited_unit(entry: Entry, inherited: Entry, kind: Kind) -> tuple[float, str] | None:
    """Return a bare number, in m or rad, as the file of ``inherited`` would read it, with that file's unit.

    It is None if the entry or its file gives a unit, or if both files have the same.
    """
    parsed = _parsed(entry)
    own, other = (
        source.length_unit if kind == "length" else source.angle_unit
        for source in (entry.source, inherited.source)
    )
    if (
        parsed.unit
        or entry.unit
        or kind in entry.source.stated_units
        or own == other
        or math.isinf(parsed.value)
    ):
        return None
    return to_si(parsed.value, other), other


def infinity(entry: Entry) -> float:
    """Return plus or minus infinity if the entry is that, and else 0."""
    value = _parsed(entry).value
    return value if math.isinf(value) else 0.0


def point(entry: Entry) -> Array:
    """Return a list of three lengths, in m."""
    return frozen([length(item) for item in entry.items(3)])


def pose(fields: Mapping[str, Entry]) -> Array:
    """Return the (4, 4) pose of the optional ``xyz`` and ``rpy`` among ``fields``."""
    xyz = point(fields["xyz"]) if "xyz" in fields else np.zeros(3)
    rpy = [angle(item) for item in fields["rpy"].items(3)] if "rpy" in fields else np.zeros(3)
    return tidy(pose_from_xyz_rpy(xyz, rpy))


def tidy(T: Array) -> Array:
    """Return a read-only pose in which the rounding left by right angles, such as 6e-17, is zero."""
    return frozen(np.where(np.abs(T) < 1e-15, 0.0, T))


def refuse_metres_as_millimetres(entries: Iterable[Entry], smallest: float) -> None:
    """Refuse a group of lengths, in a file that is not in metres, that are all below ``smallest`` (m)."""
    largest = max(entries, key=lambda entry: abs(length(entry)), default=None)
    if largest is None or largest.source.length_unit == "m" or _parsed(largest).unit:
        return
    if 0.0 < abs(length(largest)) < smallest:
        raise _other_unit(largest, "length", largest.source.length_unit, "metres", "m")


def _parsed(entry: Entry) -> Number:
    try:
        return parse_number(entry.text())
    except ValueError as error:
        raise entry.error(f"{entry.text()!r:.60} {error}") from None


def _quantity(entry: Entry, kind: Kind, per_second: int, plausible: float) -> float:
    parsed = _parsed(entry)
    typed_unit = parsed.unit or entry.unit
    unit = typed_unit or (entry.source.length_unit if kind == "length" else entry.source.angle_unit)
    if unit not in (LENGTH_UNITS if kind == "length" else ANGLE_UNITS):
        raise entry.error(f"{entry.text()!r} is in {unit}, which is not a unit of {kind}")
    if parsed.per_second not in (0, per_second):
        raise entry.error(f"{entry.text()!r} should be in {unit}{('', '/s', '/s^2')[per_second]}")
    if entry.unit and unit != entry.unit:
        raise entry.error(f"{entry.text()!r} is in {unit}, but its tag says {entry.unit}")
    value = to_si(parsed.value, unit)
    if abs(value) > _LARGEST:
        raise entry.error(f"must be finite and within {_LARGEST:g} m or rad, got {entry.text()}")
    if typed_unit is None:
        if unit == "m" and abs(value) > plausible:
            raise _other_unit(entry, kind, unit, "millimetres", "mm")
        if unit == "rad" and abs(value) > plausible:
            raise _other_unit(entry, kind, unit, "degrees", "deg")
        if unit == "deg" and (parsed.mixes_pi or _near_quarter_turns(abs(parsed.value))):
            raise _other_unit(entry, kind, unit, "radians", "rad")
    return value + 0.0


def _near_quarter_turns(value: float) -> bool:
    return any(math.isclose(value, count * math.pi / 2.0, rel_tol=6e-4) for count in (1, 2, 3, 4))


def _other_unit(entry: Entry, kind: Kind, unit: str, likely_name: str, likely: str) -> Exception:
    name = {"m": "metres", "rad": "radians", "deg": "degrees"}.get(unit, unit)
    return entry.error(
        f"{entry.text()} looks like {likely_name}, but the file is in {name}; set "
        f"'units: {{{kind}: {likely}}}', or type '{entry.text()} {unit}' if that is what you mean"
    )
