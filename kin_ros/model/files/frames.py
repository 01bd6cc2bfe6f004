"""The frame names and the ``frames`` of a robot file, checked to make one tree."""

from __future__ import annotations

from dataclasses import replace

from kin_ros.model.chain import RobotModel
from kin_ros.model.files import quantities
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.joints import Chain
from kin_ros.model.files.layers import FRAME_NAME_KEYS, Item, Layers
from kin_ros.model.names import suggestion
from kin_ros.model.parts import FixedFrame
from kin_ros.spatial import invert

MAX_FRAMES = 100


def with_frames(model: RobotModel, layers: Layers, chain: Chain) -> RobotModel:
    """Return ``model`` with the file's frame names and extra frames."""
    model = _with_names(model, layers, chain)
    items = layers.named("frames", "frame", ("parent", "xyz", "rpy", "joint"), MAX_FRAMES)
    model = replace(model, extra_frames=tuple(_frame(name, item, model) for name, item in items.items()))
    _require_one_tree(model, items)

    # The DH table and `base` already fix these two frames; the file only says where they hang.
    if model.root_link in items and model.base_frame in items:
        T_root_base = invert(model.T_base_root)
        model = _rehung(
            model, items[model.base_frame], FixedFrame(model.base_frame, model.root_link, T_root_base, "")
        )
    if model.tool0_frame in items:
        edge = FixedFrame(model.tool0_frame, model.links[-1], model.T_link_tool0, "")
        model = _rehung(model, items[model.tool0_frame], edge)
    return model


def frame_name(entry: Entry, model: RobotModel) -> str:
    """Return the entry as the name of one of the model's frames."""
    if entry.name() not in model.frame_names:
        raise entry.error(f"there is no frame {entry.name()!r}{suggestion(entry.name(), model.frame_names)}")
    return entry.name()


def _with_names(model: RobotModel, layers: Layers, chain: Chain) -> RobotModel:
    given = {key: layers.latest[key] for key in FRAME_NAME_KEYS if key in layers.latest}
    names = {key: given[key].name() if key in given else getattr(model, key) for key in FRAME_NAME_KEYS}
    if "root_link" not in given and names["root_link"] == names["base_frame"]:
        names["root_link"] = "link_0"
    uses = [(names[key], f"the {key}", given.get(key)) for key in FRAME_NAME_KEYS]
    uses += [
        (joint.link, f"the link of {joint.name}", item.fields.get("link"))
        for joint, item in zip(model.joints, chain.items, strict=True)
    ]
    roles: dict[str, str] = {}
    for name, role, entry in sorted(uses, key=lambda use: use[2] is not None):  # Defaults never clash.
        if entry and name in roles:
            raise entry.error(f"the frame name {name!r} is repeated; it is also {roles[name]}")
        roles[name] = role
    return replace(
        model,
        base_frame=names["base_frame"],
        root_link=names["root_link"],
        tool0_frame=names["tool0_frame"],
        tool_frame=names["tool_frame"],
    )


def _frame(name: str, item: Item, model: RobotModel) -> FixedFrame:
    item.place.require(item.fields, ("parent",))
    if name in (*model.links[1:], model.tool_frame):
        raise item.place.error(f"the frame name {name!r} is taken by a moving link or the tool frame")
    parent = item.fields["parent"].name()
    joint = item.fields["joint"].name() if "joint" in item.fields else f"{parent}-{name}"
    return FixedFrame(name, parent, quantities.pose(item.fields), joint)


def _require_one_tree(model: RobotModel, items: dict[str, Item]) -> None:
    edges = {frame.name: frame for frame in model.fixed_frames}
    parents = {name: frame.parent for name, frame in edges.items()}
    parents.update(zip(model.links[1:], model.links, strict=False))
    for name, item in items.items():
        ancestor = name
        for _ in parents:
            ancestor = parents.get(ancestor, ancestor)
        if ancestor in parents:
            raise item.place.error("its parents go round in a circle")
    for name, item in items.items():
        if parents[name] not in model.frame_names:
            frame_name(item.fields["parent"], model)
        others = [joint.name for joint in model.joints] + [e.joint for e in edges.values() if e.name != name]
        if edges[name].joint in others:
            raise item.place.error(f"the joint name {edges[name].joint!r} is repeated; set another 'joint'")


def _rehung(model: RobotModel, item: Item, true_edge: FixedFrame) -> RobotModel:
    if "xyz" in item.fields or "rpy" in item.fields:
        raise item.place.error(f"takes only a parent, since its pose follows from {true_edge.parent!r}")
    hung = next(frame for frame in model.extra_frames if frame.name == true_edge.name)
    stops = (true_edge.name,)
    top, T_top_parent = model.hang_point(hung.parent, stops)
    true_top, T_top_anchor = model.hang_point(true_edge.parent, stops)
    if top != true_top or top in stops:
        raise item.fields["parent"].error(f"{hung.parent!r} must be fixed to {true_edge.parent!r}")
    pose = quantities.tidy(invert(T_top_parent) @ T_top_anchor @ true_edge.T_parent_frame)
    frames = tuple(f._replace(T_parent_frame=pose) if f is hung else f for f in model.extra_frames)
    return replace(model, extra_frames=frames)
