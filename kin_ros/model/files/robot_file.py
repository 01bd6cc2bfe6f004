"""A whole robot file, put together from its sections."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from kin_ros.arrays import Array
from kin_ros.model.chain import RobotModel
from kin_ros.model.files import quantities
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.frames import with_frames
from kin_ros.model.files.guard import with_guard
from kin_ros.model.files.joints import read_chain, read_home
from kin_ros.model.files.layers import Layers
from kin_ros.model.files.looks import read_looks
from kin_ros.model.parts import ToolLimits

_SMALLEST_OFFSET = 0.001  # m: a base or tool offset below this, in a file in mm, was typed in metres.


def read_robot_file(path: Path) -> RobotModel:
    """Return the robot that a file describes.

    Raises:
        ModelError: The file is missing, wrong or ambiguous; the message has the file, line and cause.
    """
    layers = Layers(path)
    chain = read_chain(layers, str(path))
    name = layers.files[-1].get("name")
    model = RobotModel(
        name=name.name() if name else path.stem,
        joints=chain.joints,
        home=read_home(layers.latest.get("home"), chain.joints),
        T_base_root=_offset(layers.latest.get("base")),
        T_link_tool0=chain.T_link_tool0,
        T_tool0_tcp=_offset(layers.latest.get("tool")),
        dh=chain.table,
        tool_limits=_tool_limits(layers),
        states_motion_limits=all({"max_velocity", "max_acceleration"} <= set(i.fields) for i in chain.items),
        ambiguous_limits=chain.ambiguous_limits,
    )
    model = with_guard(with_frames(model, layers, chain), layers)
    return replace(model, looks=read_looks(model, layers))


def _offset(entry: Entry | None) -> Array:
    fields = entry.fields(("xyz", "rpy")) if entry else {}
    if "xyz" in fields:
        quantities.refuse_metres_as_millimetres(fields["xyz"].items(3), _SMALLEST_OFFSET)
    return quantities.pose(fields)


def _tool_limits(layers: Layers) -> ToolLimits:
    return ToolLimits(
        **{
            key: quantities.rate(entry, "angle" if "angular" in key else "length", 1 if "speed" in key else 2)
            for key, entry in layers.merged("tool_limits", ToolLimits._fields).items()
        }
    )
