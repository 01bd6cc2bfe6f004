"""The ``looks`` of a robot file."""

from __future__ import annotations

import re

from kin_ros.model.chain import RobotModel
from kin_ros.model.files import quantities
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.frames import frame_name
from kin_ros.model.files.guard import box_size, radius
from kin_ros.model.files.layers import Layers
from kin_ros.model.parts import Color, Looks, Visual
from kin_ros.model.visuals import cylinder_between

_KEYS = ("radius", "link_color", "joint_color", "shapes")
_SHAPE_KEYS = ("link", "color", "from", "to", "radius", "size", "xyz", "rpy")


def read_looks(model: RobotModel, layers: Layers) -> Looks:
    """Return the file's looks. An extending file's shapes replace those of the same links."""
    fields = layers.merged("looks", _KEYS)
    plain = Looks()
    looks = Looks(
        radius(fields["radius"]) if "radius" in fields else None,
        _color(fields["link_color"], plain) if "link_color" in fields else plain.link_color,
        _color(fields["joint_color"], plain) if "joint_color" in fields else plain.joint_color,
    )
    shapes: list[Visual] = []
    for section in layers.each("looks"):
        rows = section.peek("shapes")
        own = [
            _shape(row.labelled(f"shape {number}"), model, looks)
            for number, row in enumerate(rows.items() if rows else (), 1)
        ]
        redrawn = {shape.link for shape in own}
        shapes = [shape for shape in shapes if shape.link not in redrawn] + own
    return looks._replace(shapes=tuple(shapes))


def _shape(row: Entry, model: RobotModel, looks: Looks) -> Visual:
    fields = row.fields(_SHAPE_KEYS, required=("link",))
    link = frame_name(fields["link"], model)
    color = _color(fields["color"], looks) if "color" in fields else looks.link_color
    given = set(fields) - {"link", "color"}
    if given == {"from", "to", "radius"}:
        start, end = quantities.point(fields["from"]), quantities.point(fields["to"])
        if (start == end).all():
            raise row.error("'from' and 'to' are the same point; a sphere takes 'xyz' and 'radius'")
        return cylinder_between(link, start, end, radius(fields["radius"]), color)
    if given - {"xyz", "rpy"} == {"size"}:
        return Visual(link, "box", quantities.pose(fields), tuple(box_size(fields["size"]).tolist()), color)
    if given - {"xyz"} == {"radius"}:
        return Visual(link, "sphere", quantities.pose(fields), (radius(fields["radius"]),), color)
    raise row.error(
        "is neither a cylinder (from, to, radius), a box (size, xyz, rpy) nor a sphere (radius, xyz)"
    )


def _color(entry: Entry, looks: Looks) -> Color:
    if isinstance(entry.value, list) and len(entry.value) in (3, 4):
        channels = [quantities.number(item) for item in entry.items()]
    else:
        text = entry.value.lower() if isinstance(entry.value, str) else ""
        if text in ("link", "joint"):
            return looks.link_color if text == "link" else looks.joint_color
        hexadecimal = re.fullmatch(r"#([0-9a-f]{6}|[0-9a-f]{8})", text)
        channels = [byte / 255.0 for byte in bytes.fromhex(hexadecimal[1])] if hexadecimal else []
    if not channels or not all(0.0 <= channel <= 1.0 for channel in channels):
        raise entry.error("needs [red, green, blue] from 0 to 1, '#rrggbb' in quotes, 'link' or 'joint'")
    red, green, blue, opacity = (*channels, 1.0)[:4]
    return red, green, blue, opacity
