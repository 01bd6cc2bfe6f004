"""Joint limits that may have been typed in the units of the file that they extend.

Each file has its own units, so ``max_velocity: 20`` over a UR's file in degrees is 20 rad/s. A number is
suspect if it loosens the inherited limit by far, although in the extended file's unit it would tighten it.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping

from kin_ros.errors import KinRosWarning
from kin_ros.model.files import quantities
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.numbers import from_si

_LOOSER_BY = 1.5

_LARGEST_PLAUSIBLE_LIMIT = math.tau + 0.02
"""Radians. Opening a joint to a turn each way is usual."""


def ambiguous_limits(
    inherited: Mapping[str, Entry], changes: Mapping[str, Entry], kind: quantities.Kind
) -> list[str]:
    """Warn of each suspect limit among a joint's ``changes``, and return the warnings that bar hardware.

    A higher acceleration does not bar it: makers publish none, so raising it may well be meant. Nor
    does a range for a joint that had none.
    """
    barring = []
    for key in ("limits", "max_velocity", "max_acceleration"):
        if key not in changes or key not in inherited:
            continue
        pairs = (
            zip(changes[key].items(2), inherited[key].items(2))
            if key == "limits"
            else [(changes[key], inherited[key])]
        )
        if problem := next(filter(None, (_problem(key, new, old, kind) for new, old in pairs)), None):
            warnings.warn(problem, KinRosWarning, stacklevel=2)
            was_unlimited = key == "limits" and any(map(quantities.infinity, inherited[key].items(2)))
            barring += [] if key == "max_acceleration" or was_unlimited else [problem]
    return barring


def _problem(key: str, entry: Entry, inherited: Entry, kind: quantities.Kind) -> str | None:
    other_reading = quantities.in_inherited_unit(entry, inherited, kind)
    if other_reading is None:
        return None
    meant, other_unit = other_reading
    if key == "limits":
        value = abs(quantities.joint_value(entry, kind))
        before = 0.0 if quantities.infinity(inherited) else abs(quantities.joint_value(inherited, kind))
        plausible = max(_LOOSER_BY * before, _LARGEST_PLAUSIBLE_LIMIT if kind == "angle" else 0.0)
    else:
        value, before = (
            quantities.rate(e, kind, 1 if key == "max_velocity" else 2) for e in (entry, inherited)
        )
        plausible = _LOOSER_BY * before
    if value <= plausible or abs(meant) > plausible:
        return None
    per = {"limits": "", "max_velocity": "/s", "max_acceleration": "/s^2"}[key]
    own_unit = "rad" if kind == "angle" else "m"
    as_read = from_si(math.copysign(value, meant), other_unit)
    return str(
        entry.error(
            f"{entry.text()} is read as {own_unit}{per}, which is {as_read:.0f} {other_unit}{per}, "
            f"although the extended file is in {other_unit}. If you mean {entry.text()} {other_unit}{per}, "
            f"add 'units: {{{kind}: {other_unit}}}'; else add 'units: {{{kind}: {own_unit}}}'"
        )
    )
