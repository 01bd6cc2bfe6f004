"""The ``capsules``, ``floor``, ``boxes`` and ``allowed_contacts`` of a robot file."""

from __future__ import annotations

from dataclasses import replace

from kin_ros.arrays import Array, frozen
from kin_ros.model.chain import RobotModel
from kin_ros.model.files import quantities
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.frames import frame_name
from kin_ros.model.files.layers import Item, Layers, named_items
from kin_ros.model.names import suggestion
from kin_ros.model.parts import FLOOR, TOOL, Box, Capsule

MAX_VOLUMES = 64
MAX_PIECES = 48

_CAPSULE_KEYS = ("link", "from", "to", "radius")
_PART_KEYS = (*_CAPSULE_KEYS, "pieces", "never_meets")
_SMALLEST_BOX = 0.005  # m
_SMALLEST_RADIUS = 0.0005  # m


def with_guard(model: RobotModel, layers: Layers) -> RobotModel:
    """Return ``model`` with the file's volumes."""
    capsules = layers.named("capsules", "capsule", _PART_KEYS, MAX_VOLUMES)
    boxes = layers.named("boxes", "box", ("size", "xyz", "rpy", "frame"), MAX_VOLUMES)
    for name, item in (*capsules.items(), *boxes.items()):
        if name == FLOOR or (name in boxes and name in (*capsules, TOOL)):
            raise item.place.error(f"the name {name!r} is taken by another part of the guard")
    parts = (*capsules, *boxes, *model.links, TOOL, FLOOR)
    floor = layers.latest.get("floor")
    return replace(
        model,
        capsules=tuple(c for name, item in capsules.items() for c in _part(name, item, model, layers)),
        floor=quantities.length(floor) if floor else None,
        boxes=tuple(_box(name, item, model) for name, item in boxes.items()),
        allowed_contacts=(
            *(
                _contact(pair, parts)
                for section in layers.each("allowed_contacts")
                for pair in section.items()
            ),
            *_never_meeting(capsules, layers),
        ),
    )


def radius(entry: Entry) -> float:
    """Return a length above zero, in m."""
    if quantities.length(entry) <= 0.0:
        raise entry.error(f"must be above 0, got {entry.text()}")
    quantities.refuse_metres_as_millimetres((entry,), _SMALLEST_RADIUS)
    return quantities.length(entry)


def box_size(entry: Entry) -> Array:
    """Return three edge lengths above zero, in m."""
    size = quantities.point(entry)
    if size.min() <= 0.0:
        raise entry.error(f"every edge must be above 0, got [{', '.join(e.text() for e in entry.items())}]")
    quantities.refuse_metres_as_millimetres(entry.items(), _SMALLEST_BOX)
    return size


def _part(name: str, item: Item, model: RobotModel, layers: Layers) -> list[Capsule]:
    """Return the capsules of one entry, which all bear its name.

    An entry's ``pieces`` stand in for its own capsule. If an extending file changes that capsule, the pieces
    no longer describe it and are dropped, unless it has only grown thicker: that must uncover nothing.
    """
    fields = item.fields
    if "pieces" not in fields:
        return [_capsule(name, item, model)]
    depth = _depth(fields["pieces"], layers)
    changed = {key for key in _CAPSULE_KEYS if key in fields and _depth(fields[key], layers) > depth}
    if not changed:
        return _pieces(name, item, model)
    capsule = _capsule(name, item, model)
    before = _given_in(name, layers.each("capsules")[: depth + 1])
    if changed == {"radius"} and "radius" in before and capsule.radius >= radius(before["radius"]):
        return [capsule, *_pieces(name, item, model)]
    return [capsule]


def _never_meeting(capsules: dict[str, Item], layers: Layers) -> list[tuple[str, str]]:
    """Return the pairs of ``never_meets``, except those of which an extending file has changed a part."""
    pairs = []
    for name, item in capsules.items():
        if "never_meets" not in item.fields:
            continue
        claim = item.fields["never_meets"]
        for entry in claim.items():
            other = entry.name()
            if other not in capsules:
                raise entry.error(f"there is no capsule {other!r}{suggestion(other, capsules)}")
            keys = (*item.fields.values(), *capsules[other].fields.values())
            if all(_depth(key, layers) <= _depth(claim, layers) for key in keys):
                pairs.append((name, other))
    return pairs


def _depth(entry: Entry, layers: Layers) -> int:
    """Return which of the files with ``capsules`` an entry is from, the most basic being 0."""
    return [section.source for section in layers.each("capsules")].index(entry.source)


def _given_in(name: str, sections: list[Entry]) -> dict[str, Entry]:
    """Return the keys that the ``capsules`` of these files give to ``name``."""
    fields: dict[str, Entry] = {}
    for section in sections:
        items = named_items(section, "capsule", _PART_KEYS, MAX_VOLUMES)
        if name in items:
            fields |= items[name].fields
    return fields


def _pieces(name: str, item: Item, model: RobotModel) -> list[Capsule]:
    item.place.require(item.fields, ("link",))
    section = item.fields["pieces"]
    rows = section.items()
    if not 1 <= len(rows) <= MAX_PIECES:
        raise section.error(f"takes 1 to {MAX_PIECES} capsules, got {len(rows)}")
    link = {"link": item.fields["link"]}
    return [_capsule(name, Item(row, link | row.fields(_CAPSULE_KEYS)), model) for row in rows]


def _capsule(name: str, item: Item, model: RobotModel) -> Capsule:
    fields = item.fields
    item.place.require(fields, _CAPSULE_KEYS)
    start, end = quantities.point(fields["from"]), quantities.point(fields["to"])
    return Capsule(name, frame_name(fields["link"], model), start, end, radius(fields["radius"]))


def _box(name: str, item: Item, model: RobotModel) -> Box:
    fields = item.fields
    item.place.require(fields, ("size", "xyz"))
    frame = frame_name(fields["frame"], model) if "frame" in fields else model.base_frame
    moving_joints, T_base_frame = model.locate(frame)
    if moving_joints:
        raise fields["frame"].error(f"{frame!r} moves with the arm; use a capsule for a part that moves")
    return Box(name, frozen(T_base_frame @ quantities.pose(fields)), box_size(fields["size"]))


def _contact(pair: Entry, parts: tuple[str, ...]) -> tuple[str, str]:
    first, second = (entry.name() for entry in pair.items(2))
    for name in (first, second):
        if name not in parts:
            raise pair.error(f"there is no part {name!r}{suggestion(name, parts)}")
    return first, second
