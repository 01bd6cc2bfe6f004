"""A value in a file that knows where it stands, so that every error can name the place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from kin_ros.errors import ModelError
from kin_ros.model.names import suggestion

DECIMAL_COMMA = "write decimals with a point, as in 0.5, and put a space after each comma of a list"
MAX_NAME_LENGTH = 200

_QUOTES = "\u2018\u2019\u201c\u201d\u201e"


@dataclass
class Source:
    """A file, and the units of the bare numbers in it; ``stated_units`` are the kinds that it names."""

    path: str
    length_unit: str = "m"
    angle_unit: str = "rad"
    stated_units: tuple[str, ...] = ()


class Entry:
    """A text, list or mapping of a YAML file. Nothing is converted until its meaning is known.

    Attributes:
        value: The text as typed, a list of entries, or entries by key; None where nothing was typed.
        source: The file.
        line: The line in it, counted from 1.
        label: What it is, such as "joint 2 (elbow): limits".
        unit: The unit that a tag such as ``!degrees`` gave it, or None.
    """

    __slots__ = ("label", "line", "source", "unit", "value")

    def __init__(
        self,
        value: str | list[Entry] | dict[str, Entry] | None,
        source: Source,
        line: int,
        label: str = "",
        unit: str | None = None,
    ) -> None:
        self.value = value
        self.source = source
        self.line = line
        self.label = label
        self.unit = unit

    def error(self, cause: str) -> ModelError:
        """Return the error for ``cause`` at this place."""
        label = f"{self.label}: " if self.label else ""
        return ModelError(f"{self.source.path}, line {self.line}: {label}{cause}")

    def labelled(self, label: str, unit: str | None = None) -> Entry:
        """Return this entry under another label; ``unit`` applies unless it has its own."""
        return Entry(self.value, self.source, self.line, label, self.unit or unit)

    def text(self) -> str:
        """Return the single value as typed."""
        if not isinstance(self.value, str):
            raise self._wrong_kind("a single value")
        return self.value

    def name(self) -> str:
        """Return the value as a name, which stays text even if it looks like a number."""
        name = self.text().strip(_QUOTES)
        if not name or not name.isprintable() or len(name) > MAX_NAME_LENGTH:
            raise self.error(f"a name takes 1 to {MAX_NAME_LENGTH} printable characters, got {name!r:.60}")
        return name

    def keyword(self, meanings: Mapping[str, str]) -> str:
        """Return the meaning of the value, which is one of the keys of ``meanings`` in any letter case."""
        word = normal_form(self.text())
        if word not in meanings:
            raise self.error(f"unknown value {self.text()!r:.60}{suggestion(word, meanings.values())}")
        return meanings[word]

    def items(self, count: int | None = None) -> list[Entry]:
        """Return the entries of the list, which must have ``count`` of them if that is given."""
        if not isinstance(self.value, list):
            raise self._wrong_kind("a list" if count is None else f"a list of {count} values in brackets")
        if count is not None and len(self.value) != count:
            split = len(self.value) > count and any(str(item.value).isdigit() for item in self.value[1:])
            hint = f"; if a decimal comma has split one, {DECIMAL_COMMA}" if split else ""
            raise self.error(f"needs {count} values, got {len(self.value)}{hint}")
        return [item.labelled(self.label, self.unit) for item in self.value]

    def fields(self, known: Sequence[str], required: Sequence[str] = ()) -> dict[str, Entry]:
        """Return the mapping by normalised key, refusing unknown, repeated and missing keys."""
        if not isinstance(self.value, dict):
            raise self._wrong_kind(f"'key: value' pairs (with keys from {', '.join(known)})")
        fields: dict[str, Entry] = {}
        for typed, child in self.value.items():
            key = normal_form(typed)
            if key not in known:
                raise child.labelled(self.label).error(_unknown_key(typed, known))
            if key in fields:
                raise child.labelled(self.label).error(
                    f"the key {typed!r} is repeated; it is also on line {fields[key].line}"
                )
            fields[key] = child.labelled(f"{self.label}: {key}" if self.label else key, self.unit)
        self.require(fields, required)
        return fields

    def require(self, fields: Mapping[str, Entry], keys: Sequence[str]) -> None:
        """Refuse this entry unless ``fields`` has all of ``keys``."""
        for key in keys:
            if key not in fields:
                raise self.error(f"the key {key!r} is missing")

    def peek(self, key: str) -> Entry | None:
        """Return the entry under ``key`` if this is a mapping that has it, without checking the rest."""
        children = self.value if isinstance(self.value, dict) else {}
        return next((child.labelled(key) for k, child in children.items() if normal_form(k) == key), None)

    def _wrong_kind(self, wanted: str) -> ModelError:
        if self.value is None:
            return self.error(f"has no value; give {wanted}, or remove it")
        kinds = {list: "a list", dict: "'key: value' pairs"}
        return self.error(f"needs {wanted}, got {kinds.get(type(self.value)) or repr(self.value)[:60]}")


def normal_form(word: str) -> str:
    """Return a key or keyword in lower case, with underscores for hyphens and spaces."""
    return word.strip(_QUOTES + " ").lower().replace("-", "_").replace(" ", "_")


def _unknown_key(typed: str, known: Sequence[str]) -> str:
    if typed[:1].isdigit():
        return f"{typed!r:.60} stands alone, probably after a decimal comma; write decimals with a point"
    if ":" in typed:
        return f"unknown key {typed!r:.60}; put a space after the colon"
    return f"unknown key {typed!r:.60}{suggestion(normal_form(typed), known)}"
