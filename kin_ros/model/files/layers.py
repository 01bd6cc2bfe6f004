"""A robot file together with the files that it extends."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from kin_ros.errors import ModelError
from kin_ros.model.files.document import read_document
from kin_ros.model.files.entry import Entry
from kin_ros.model.files.numbers import ANGLE_UNITS, LENGTH_UNITS
from kin_ros.model.files.quantities import number
from kin_ros.model.files.shipped import find_robot_file

FORMAT = 1
MAX_LAYERS = 8

FRAME_NAME_KEYS = ("base_frame", "root_link", "tool0_frame", "tool_frame")
_KEYS = (
    *("format", "name", "extends", "convention", "units", "joints", "base", "tool", "home", "tool_limits"),
    *FRAME_NAME_KEYS,
    *("frames", "capsules", "floor", "boxes", "allowed_contacts", "looks"),
)


class Item(NamedTuple):
    """One joint, frame, capsule or box.

    Attributes:
        place: Where it was last given.
        fields: Its keys from all files, those of the extending file winning.
    """

    place: Entry
    fields: dict[str, Entry]


class Layers:
    """The top-level keys of a file and of those it extends. Each file keeps its own units.

    Attributes:
        files: The keys of each file, the most basic first.
        latest: Each key as the last file to give it has it.
    """

    def __init__(self, path: Path) -> None:
        self.files = [_read_layer(path)]
        while extends := self.files[0].get("extends"):
            if len(self.files) == MAX_LAYERS:
                raise extends.error(
                    f"the files extend each other in a circle, or more than {MAX_LAYERS} deep"
                )
            name = extends.name()
            try:
                path = find_robot_file(name, path.parent)
            except ModelError as error:
                raise extends.error(str(error)) from None
            self.files.insert(0, _read_layer(path))
        self.latest = {key: entry for file in self.files for key, entry in file.items()}

    def each(self, key: str) -> list[Entry]:
        """Return the entries under ``key`` in every file that has it, the most basic first."""
        return [file[key] for file in self.files if key in file]

    def merged(self, key: str, known: Sequence[str]) -> dict[str, Entry]:
        """Return the mapping under ``key``, merged over the files."""
        return {name: entry for section in self.each(key) for name, entry in section.fields(known).items()}

    def named(self, key: str, noun: str, known: Sequence[str], cap: int) -> dict[str, Item]:
        """Return the items under ``key`` by name; an extending file changes them or adds more."""
        merged: dict[str, Item] = {}
        for section in self.each(key):
            for name, item in named_items(section, noun, known, cap, earlier=merged).items():
                earlier = merged[name].fields if name in merged else {}
                merged[name] = Item(item.place, earlier | item.fields)
        return merged


def named_items(
    section: Entry, noun: str, known: Sequence[str], cap: int, earlier: Collection[str] = ()
) -> dict[str, Item]:
    """Return a list of items by name, which defaults to ``<noun>_<number>``.

    The numbers go on from those of the ``earlier`` files' items, and pass over any name that is taken: an
    item with no name must not replace another.

    A mapping from names to items is read too, because a ROS parameter file cannot hold a list of mappings.
    """
    rows: list[tuple[str | None, Entry]]
    if isinstance(section.value, dict):
        rows = [(Entry(key, row.source, row.line).name(), row) for key, row in section.value.items()]
    else:
        rows = [(None, row) for row in section.items()]
    if len(rows) > cap:
        raise section.error(f"{len(rows)} entries, more than the cap of {cap}")
    items: dict[str, Item] = {}
    names = [typed.name() if (typed := row.peek("name")) else key for key, row in rows]
    for index, (given, (_, row)) in enumerate(zip(names, rows)):
        place = row.labelled(f"{noun} {index + 1}" + (f" ({given})" if given else ""))
        numbered = (f"{noun}_{number}" for number in count(len(earlier) + index + 1))
        name = given or next(name for name in numbered if name not in (*earlier, *items, *names))
        if name in items:
            raise place.error(
                f"the {noun} name {name!r} is repeated; it is also on line {items[name].place.line}"
            )
        items[name] = Item(place, place.fields(("name", *known)))
    return items


def _read_layer(path: Path) -> dict[str, Entry]:
    root = read_document(path)
    # Before the keys are checked, since a newer format is the likely reason for unknown ones.
    if (version := root.peek("format")) and number(version) != FORMAT:
        if number(version) > FORMAT:
            raise version.error(
                f"{version.text()} is newer than this kin_ros reads ({FORMAT}); upgrade kin_ros"
            )
        raise version.error(f"there is no format {version.text()}; write 'format: {FORMAT}'")
    if root.peek("kinematics"):
        raise root.error("this is a UR calibration file; give it as the calibration of a robot such as ur5e")
    fields = root.fields(_KEYS)
    units = fields["units"].fields(("length", "angle")) if "units" in fields else {}
    root.source.stated_units = tuple(units)
    if "length" in units:
        root.source.length_unit = units["length"].keyword(LENGTH_UNITS)
    if "angle" in units:
        root.source.angle_unit = units["angle"].keyword(ANGLE_UNITS)
    return fields
