"""The ``capsules``, ``floor``, ``boxes`` and ``allowed_contacts`` of a robot file."""

from __future__ import annotations

from dataclasses import replace

from kin_ros.arrays import Array, frozen
from kin_ros.model.chain import RobotModel
from kin_ros.model.files import quantities
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.frames import frame_name
from kin_ros.model.files.layers import Item, Layers
from kin_ros.model.names import suggestion
from kin_ros.model.parts import FLOOR, TOOL, Box, Capsule

MAX_VOLUMES = 64

_SMALLEST_BOX = 0.005  # m
_SMALLEST_RADIUS = 0.0005  # m


def with_guard(model: RobotModel, layers: Layers) -> RobotModel:
    """Return ``model`` with the file's volumes."""
    capsules = layers.named("capsules", "capsule", ("link", "from", "to", "radius"), MAX_VOLUMES)
    boxes = layers.named("boxes", "box", ("size", "xyz", "rpy", "frame"), MAX_VOLUMES)
    for name, item in (*capsules.items(), *boxes.items()):
        if name == FLOOR or (name in boxes and name in (*capsules, TOOL)):
            raise item.place.error(f"the name {name!r} is taken by another part of the guard")
    parts = (*capsules, *boxes, *model.links, TOOL, FLOOR)
    floor = layers.latest.get("floor")
    return replace(
        model,
        capsules=tuple(_capsule(name, item, model) for name, item in capsules.items()),
        floor=quantities.length(floor) if floor else None,
        boxes=tuple(_box(name, item, model) for name, item in boxes.items()),
        allowed_contacts=tuple(
            _contact(pair, parts) for section in layers.each("allowed_contacts") for pair in section.items()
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


def _capsule(name: str, item: Item, model: RobotModel) -> Capsule:
    fields = item.fields
    item.place.require(fields, ("link", "from", "to", "radius"))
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
