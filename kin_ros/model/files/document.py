"""From a file's bytes to a tree of entries, whatever editor saved it and within fixed caps."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from kin_ros.errors import ModelError
from kin_ros.model.files.entry import DECIMAL_COMMA, Entry, Source, normal_form

MAX_FILE_BYTES = 256 * 1024
MAX_ALIASES = 100
MAX_VALUES = 20_000  # With every alias counted at its full size.
MAX_DEPTH = 16

_UNREADABLE = "\ufffd"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_REPLACEMENTS: dict[int, str] = {
    **dict.fromkeys(range(0x80, 0xA0), _UNREADABLE),
    **dict.fromkeys(range(0xDC80, 0xDD00), _UNREADABLE),  # Bytes that are not UTF-8.
    0xDCB0: "°",  # These two bytes mean the same in the Windows code pages that have them.
    0xDCA0: " ",
    **dict.fromkeys((0xA0, 0x2009, 0x202F, 0x2028, 0x2029, 0x3000), " "),
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF), ""),
}
_UNIT_TAGS = {"!degrees": "deg", "!radians": "rad"}
_PLAIN_TAGS = (None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map")))
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_document(path: Path) -> Entry:
    """Return the contents of a YAML file; those of its ``ros__parameters`` if it is a parameter file."""
    source = Source(str(path))
    text = _decode(_read_bytes(path))
    try:
        root = _TreeBuilder(yaml.parse(text, Loader=_LOADER), source).document()
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, source) from None
    sections = list(_parameter_sections(root))
    if len(sections) > 1:
        sections = [s for s in sections if any(map(s.peek, ("joints", "extends", "kinematics")))] or sections
    if len(sections) > 1:
        raise sections[1].error(f"a second ros__parameters section, after line {sections[0].line}; keep one")
    return sections[0] if sections else root


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ModelError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise ModelError(f"{path}: the file is larger than the cap of {MAX_FILE_BYTES // 1024} KiB")
    return data


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4 and data.strip(b"\0").count(0):
        encoding = "utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"
    # A legacy code page cannot be told from the next, which matters only outside comments.
    text = data.decode(encoding, "replace") if encoding else data.decode("utf-8", "surrogateescape")
    text = text if text.isascii() else text.translate(_REPLACEMENTS)
    return re.sub(r"\r+\n?", "\n", text).rstrip("\0\x1a")


def _syntax_error(error: yaml.YAMLError, text: str, source: Source) -> ModelError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        line = next((n for n, row in enumerate(text.split("\n"), 1) if not row.expandtabs().isprintable()), 1)
        return Entry(None, source, line).error("a control character; is this a YAML text file?")
    cause = f"not valid YAML: {getattr(error, 'problem', '')}"
    context = getattr(error, "context_mark", None)
    if context is not None and context.line != mark.line:
        cause += f" ({getattr(error, 'context', '')} from line {context.line + 1})"
    if "\t" in "".join(text.split("\n")[mark.line : mark.line + 1]):
        cause += "; indent with spaces, not tabs"
    return Entry(None, source, mark.line + 1).error(cause)


def _parameter_sections(entry: Entry) -> Iterator[Entry]:
    children = entry.value if isinstance(entry.value, dict) else {}
    for key, child in children.items():
        if normal_form(key) != "ros__parameters":
            yield from _parameter_sections(child)
        elif len(children) > 1:
            raise child.error("ros__parameters has other keys beside it; indent them under it")
        elif isinstance(child.value, dict):
            own = {name: value for name, value in child.value.items() if name != "use_sim_time"}
            yield Entry(own, child.source, child.line)


class _TreeBuilder:
    """Builds entries from parser events. PyYAML's own trees lose repeated keys, lines and ``045``."""

    def __init__(self, events: Iterator[Any], source: Source) -> None:
        self._events = events
        self._source = source
        self._anchors: dict[str, tuple[Entry, int]] = {}
        self._aliases = 0
        self._values = 0

    def document(self) -> Entry:
        starts = (event for event in self._events if isinstance(event, yaml.NodeEvent))
        documents = [
            entry for entry in (self._entry(event, 0) for event in starts) if entry.value is not None
        ]
        if not documents:
            raise ModelError(f"{self._source.path}: the file is empty")
        if len(documents) > 1:
            raise documents[1].error("a second YAML document starts here; a file holds one")
        return documents[0]

    def _entry(self, event: Any, depth: int) -> Entry:
        entry = Entry(None, self._source, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), entry)
        if depth > MAX_DEPTH:
            raise entry.error(f"nested deeper than the cap of {MAX_DEPTH} levels")
        if event.tag not in _PLAIN_TAGS:
            entry.unit = _UNIT_TAGS.get(event.tag.lower())
            if entry.unit is None:
                raise entry.error(f"unknown tag {event.tag!r:.60}; only !degrees and !radians are read")
        before = self._values
        self._count(1, entry)
        if isinstance(event, yaml.ScalarEvent):
            if _UNREADABLE in event.value:
                raise entry.error(f"{event.value!r:.60} is in an unknown encoding; save the file as UTF-8")
            entry.value = event.value.strip() if event.value or event.style else None
        elif isinstance(event, yaml.SequenceStartEvent):
            entry.value = self._list(entry, depth + 1)
        else:
            entry.value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = entry, self._values - before
        return entry

    def _count(self, values: int, place: Entry) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise place.error(f"more values than the cap of {MAX_VALUES}, with aliases counted in full")

    def _alias(self, anchor: str, place: Entry) -> Entry:
        self._aliases += 1
        if self._aliases > MAX_ALIASES:
            raise place.error(f"more YAML aliases than the cap of {MAX_ALIASES}")
        if anchor not in self._anchors:
            raise place.error(f"the alias *{anchor} has no complete &{anchor} before it")
        target, size = self._anchors[anchor]
        self._count(size, place)
        return Entry(target.value, self._source, place.line, unit=target.unit)

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _list(self, place: Entry, depth: int) -> list[Entry]:
        items: list[Entry] = []
        scalars: list[Any] = []
        for event in self._children():
            items.append(self._entry(event, depth))
            if isinstance(event, yaml.ScalarEvent):
                scalars.append(event)
        # [0,5, 1] has a valid length for a position, so only its uneven spacing gives it away.
        pairs = list(pairwise(scalars))
        tight = [(a, b) for a, b in pairs if b.start_mark.index == a.end_mark.index + 1]
        spaced = sum(b.start_mark.line == a.end_mark.line for a, b in pairs) > len(tight)
        for a, b in tight if spaced else ():
            if a.value.lstrip("+-\u2212").isdigit() and b.value[:1].isdigit() and "." not in b.value:
                raise place.error(f"'{a.value},{b.value}' looks like a decimal comma; {DECIMAL_COMMA}")
        return items

    def _mapping(self, depth: int) -> dict[str, Entry]:
        own: dict[str, Entry] = {}
        for event in self._children():
            place = self._entry(event, depth)
            key, value = place.text(), self._entry(next(self._events), depth)
            if key in own:
                raise place.error(f"the key {key!r:.60} is repeated; it is also on line {own[key].line}")
            own[key] = Entry(value.value, self._source, place.line, unit=value.unit)
        if "<<" in own:
            merge = own.pop("<<")
            for defaults in merge.value if isinstance(merge.value, list) else [merge]:
                if not isinstance(defaults.value, dict):
                    raise merge.error("'<<' needs 'key: value' pairs to merge")
                taken = set(map(normal_form, own))
                own.update((k, v) for k, v in defaults.value.items() if normal_form(k) not in taken)
        return own
