"""The ``convention``, ``joints`` and ``home`` of a robot file."""

from __future__ import annotations

import math
from typing import NamedTuple

from kin_ros.arrays import Array, frozen
from kin_ros.errors import ModelError
from kin_ros.model.chain import Joint
from kin_ros.model.dh import joint_origins, modified_link
from kin_ros.model.files import quantities
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.inherited_units import ambiguous_limits
from kin_ros.model.files.layers import Item, Layers, named_items
from kin_ros.model.files.numbers import from_si
from kin_ros.model.names import suggestion
from kin_ros.model.parts import DhRow, DhTable

MAX_JOINTS = 32

_DH_KEYS = {
    "a": quantities.length,
    "alpha": quantities.angle,
    "d": quantities.length,
    "theta": quantities.angle,
}
_KEYS = ("type", *_DH_KEYS, "limits", "max_velocity", "max_acceleration", "link", "link_turn")
_CONVENTIONS = {
    **dict.fromkeys(("standard", "standard_dh", "classic"), "standard"),
    **dict.fromkeys(("modified", "modified_dh", "craig"), "modified"),
}
_TYPES = {**dict.fromkeys(("revolute", "r"), "revolute"), **dict.fromkeys(("prismatic", "p"), "prismatic")}
_DEFAULT_VELOCITY = {"angle": 1.0, "length": 0.25}
_DEFAULT_ACCELERATION = {"angle": 2.0, "length": 0.5}
_SMALLEST_ARM = 0.005  # m: a table in mm with no length above this was typed in metres.


class Chain(NamedTuple):
    """What the joints of a file come to; ``items`` are the entries that each was read from."""

    joints: tuple[Joint, ...]
    T_link_tool0: Array
    table: DhTable
    items: tuple[Item, ...]
    ambiguous_limits: tuple[str, ...]


def read_chain(layers: Layers, path: str) -> Chain:
    """Return the joints of the robot file at ``path``."""
    items, ambiguous = _joint_items(layers, path)
    quantities.refuse_metres_as_millimetres(
        (item.fields[key] for item in items.values() for key in ("a", "d") if key in item.fields),
        _SMALLEST_ARM,
    )
    rows = tuple(
        DhRow(**{key: read(item.fields[key]) for key, read in _DH_KEYS.items() if key in item.fields})
        for item in items.values()
    )
    convention = layers.latest["convention"]
    units = convention.source.length_unit, convention.source.angle_unit
    table = DhTable(convention.keyword(_CONVENTIONS), rows, *units)
    origins, T_link_tool0 = joint_origins(table)

    joints, T_undo_turn = [], modified_link(DhRow())
    for number, ((name, item), origin) in enumerate(zip(items.items(), origins, strict=True), 1):
        turn = quantities.angle(item.fields["link_turn"]) if "link_turn" in item.fields else 0.0
        T_turn = modified_link(DhRow(theta=turn))
        joints.append(_joint(name, number, item.fields, quantities.tidy(T_undo_turn @ origin @ T_turn)))
        T_undo_turn = T_turn.T
    return Chain(
        tuple(joints), quantities.tidy(T_undo_turn @ T_link_tool0), table, tuple(items.values()), ambiguous
    )


def read_home(entry: Entry | None, joints: tuple[Joint, ...]) -> Array:
    """Return the home pose; without one, the joint values nearest to zero."""
    if entry is None:
        return frozen([min(max(0.0, joint.lower), joint.upper) for joint in joints])
    home = []
    for item, joint in zip(entry.items(len(joints)), joints, strict=True):
        value = quantities.joint_value(item.labelled(f"home of {joint.name}"), _kind(joint.prismatic))
        if not joint.lower - 1e-12 <= value <= joint.upper + 1e-12:
            unit = item.source.length_unit if joint.prismatic else item.source.angle_unit
            given, lower, upper = (from_si(v, unit) for v in (value, joint.lower, joint.upper))
            raise item.error(f"{joint.name} at {given:g} is outside its limits [{lower:g}, {upper:g}] {unit}")
        home.append(min(max(value, joint.lower), joint.upper))
    return frozen(home)


def _joint_items(layers: Layers, path: str) -> tuple[dict[str, Item], tuple[str, ...]]:
    """Return the joints' entries merged over the files, and the warnings about them that bar hardware."""
    first, *extensions = layers.files
    if "joints" not in first:
        raise ModelError(f"{path}: the key 'joints' is missing; list one row of DH parameters for each joint")
    if "convention" not in first:
        raise (
            first["joints"]
            .labelled("")
            .error(
                "the key 'convention' is missing, and the numbers cannot tell which they follow; "
                "add 'convention: standard' or 'convention: modified' (Craig, RoboDK)"
            )
        )
    items = named_items(first["joints"], "joint", _KEYS, MAX_JOINTS)
    if not items:
        raise first["joints"].error("an arm needs at least one joint")
    convention = first["convention"].keyword(_CONVENTIONS)
    ambiguous: list[str] = []
    for file in extensions:
        changes = named_items(file["joints"], "joint", _KEYS, MAX_JOINTS) if "joints" in file else {}
        for name, change in changes.items():
            if name not in items:
                raise change.place.error(f"the extended robot has no joint {name!r}{suggestion(name, items)}")
            kind = _kind(_is_prismatic(items[name].fields | change.fields))
            if kind == _kind(_is_prismatic(items[name].fields)):
                ambiguous += ambiguous_limits(items[name].fields, change.fields, kind)
        if "convention" in file and file["convention"].keyword(_CONVENTIONS) != convention:
            if len(changes) != len(items):
                raise file["convention"].error(
                    "differs from the extended robot's, so retype every joint's row"
                )
            convention = file["convention"].keyword(_CONVENTIONS)
            for item in items.values():
                for key in (*_DH_KEYS, "link_turn"):
                    item.fields.pop(key, None)
        items.update({name: Item(c.place, items[name].fields | c.fields) for name, c in changes.items()})
    return items, tuple(ambiguous)


def _is_prismatic(fields: dict[str, Entry]) -> bool:
    return "type" in fields and fields["type"].keyword(_TYPES) == "prismatic"


def _kind(prismatic: bool) -> quantities.Kind:
    return "length" if prismatic else "angle"


def _joint(name: str, number: int, fields: dict[str, Entry], origin: Array) -> Joint:
    prismatic = _is_prismatic(fields)
    kind = _kind(prismatic)
    lower, upper = _limits(fields["limits"], kind) if "limits" in fields else (-math.inf, math.inf)
    velocity, acceleration = fields.get("max_velocity"), fields.get("max_acceleration")
    return Joint(
        name=name,
        link=fields["link"].name() if "link" in fields else f"link_{number}",
        prismatic=prismatic,
        T_parent_joint=origin,
        lower=lower,
        upper=upper,
        max_velocity=quantities.rate(velocity, kind, 1) if velocity else _DEFAULT_VELOCITY[kind],
        max_acceleration=quantities.rate(acceleration, kind, 2)
        if acceleration
        else _DEFAULT_ACCELERATION[kind],
    )


def _limits(entry: Entry, kind: quantities.Kind) -> tuple[float, float]:
    low, high = entry.items(2)
    if quantities.infinity(low) < 0.0 < quantities.infinity(high):
        return -math.inf, math.inf
    lower, upper = quantities.joint_value(low, kind), quantities.joint_value(high, kind)
    if lower >= upper:
        cause = "are reversed; the lower one comes first" if lower > upper else "leave no room to move"
        raise entry.error(f"[{low.text()}, {high.text()}] {cause}")
    if kind == "length":
        quantities.refuse_metres_as_millimetres((low, high), _SMALLEST_ARM / 2.0)
    return lower, upper
