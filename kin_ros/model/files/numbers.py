"""Numbers as people type them: ``045``, ``1e-05``, ``90°``, ``425 mm``, ``-3*pi/4``."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple


def _spellings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, others in words.items() for word in (meaning, *others.split())}


ANGLE_UNITS = _spellings(rad="rads radian radians", deg="degs degree degrees °")
LENGTH_UNITS = _spellings(
    m="metre metres meter meters",
    cm="centimetre centimetres centimeter centimeters",
    mm="millimetre millimetres millimeter millimeters",
    **{"in": "inch inches"},
)
MAX_NUMBER_LENGTH = 100

_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\u00ba\u02da", "°")
    | dict.fromkeys("\u00d7\u00b7", "*")
    | dict.fromkeys("\u2018\u2019\u201c\u201d\u201e", "")
    | {"π": "pi"}
)
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?{_DECIMAL}")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}


class Number(NamedTuple):
    """A parsed number.

    Attributes:
        value: Its value, which may be infinite but not NaN.
        unit: The unit typed after it, "rad" for a multiple of pi, or None.
        per_second: The power of seconds that the typed unit divides by; 0 if it has none.
        mixes_pi: It has pi in it without being a multiple of pi, as in ``pi/2 + 1``.
    """

    value: float
    unit: str | None = None
    per_second: int = 0
    mixes_pi: bool = False


def parse_number(typed: str) -> Number:
    """Parse a number or plain arithmetic on numbers and pi, with an optional unit. No code is run.

    Raises:
        ValueError: It is something else; the message says what is wrong.
    """
    if len(typed) > MAX_NUMBER_LENGTH:
        raise ValueError(f"is longer than the cap of {MAX_NUMBER_LENGTH} characters for a number")
    if _PLAIN.fullmatch(typed):
        return Number(float(typed))
    text = typed.translate(_LOOKALIKES).lower().strip()
    if re.fullmatch(r"[+-]?\.?inf(inity)?", text):
        return Number(float(text.replace(".", "")))
    if re.fullmatch(r"[+-]?\.?nan", text):
        raise ValueError("is NaN (not a number)")
    if re.search(r"\d,\d", text):
        raise ValueError("has a comma; write decimals with a point, and no thousands separator")

    units = ANGLE_UNITS | LENGTH_UNITS
    suffix = re.fullmatch(rf"(.*?[\d.)i])\s*({'|'.join(units)})(/s(\^?2|²)?)?", text)
    unit, per_second = None, 0
    if suffix:
        text, unit, per_second = suffix[1], units[suffix[2]], bool(suffix[3]) + bool(suffix[4])
    value, doubled = _arithmetic(text, math.pi), _arithmetic(text, math.tau)
    if unit is not None or "pi" not in text:
        return Number(value, unit, per_second)
    return Number(value, "rad") if math.isclose(doubled, 2.0 * value) else Number(value, mixes_pi=True)


def to_si(value: float, unit: str) -> float:
    """Return ``value``, given in ``unit``, in m or rad."""
    if unit == "deg":
        return math.radians(value)
    return value * 0.0254 if unit == "in" else value / {"cm": 100.0, "mm": 1000.0}.get(unit, 1.0)


def from_si(value: float, unit: str) -> float:
    """Return ``value``, given in m or rad, in ``unit``."""
    return value / to_si(1.0, unit)


def _arithmetic(text: str, pi: float) -> float:
    def value(node: ast.expr) -> float:
        if isinstance(node, ast.Constant) and isinstance(node.value, float):
            return node.value
        if isinstance(node, ast.Name) and node.id == "pi":
            return pi
        if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
            return float(_OPERATORS[type(node.op)](value(node.operand)))
        if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
            return float(_OPERATORS[type(node.op)](value(node.left), value(node.right)))
        raise SyntaxError

    shape = re.sub(_DECIMAL, "#", text)
    try:
        if not re.fullmatch(r"(?:[-+*/() #]|pi)+", shape) or "##" in shape or "#" in text:
            raise SyntaxError
        # Rewritten so that Python's grammar takes 045 and 2pi.
        tidy = re.sub(r"(?<=\d) *pi", "*pi", re.sub(_DECIMAL, lambda match: repr(float(match[0])), text))
        result = value(ast.parse(tidy, mode="eval").body)
    except SyntaxError:
        raise ValueError("is not a number; type one such as 0.5, 1e-05, 90 deg or -3*pi/4") from None
    except ZeroDivisionError:
        raise ValueError("divides by zero") from None
    if not math.isfinite(result):
        raise ValueError("is too large")
    return result
