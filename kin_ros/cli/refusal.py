"""Saying why a command failed, in the command line's own terms."""

from __future__ import annotations

import re
import sys

from kin_ros.cli.output import print_json
from kin_ros.cli.parser import LARGEST_ANGLE
from kin_ros.errors import InvalidInputError, JointLimitError, PathError, UnreachableError

KEYWORDS = re.compile(r"\b(position_only|(velocity|acceleration)_scale|angular_(speed|acceleration))\b")
"""The library's keywords that are options here."""

MILLIMETRES = re.compile(r"--xyz( \S+){0,2} \W*[1-9]\d")
"""A position with a coordinate of 10 or more: a pendant shows millimetres."""


def report(program: str, error: BaseException, words: list[str]) -> None:
    """Print ``error`` in a line, a hint if the units in ``words`` look wrong, and JSON if they ask for it."""
    message = str(error) or "interrupted"
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    elif isinstance(error, InvalidInputError | PathError):
        message = KEYWORDS.sub(lambda keyword: "--" + keyword[0].replace("_", "-"), message)
    print(f"{program}: {message}", file=sys.stderr)
    misplaced = isinstance(error, UnreachableError | PathError | JointLimitError)
    if misplaced and MILLIMETRES.search(" ".join(words)):
        print("--xyz is in metres, not millimetres.", file=sys.stderr)
    elif (
        isinstance(error, JointLimitError) and abs(error.value or 0) > LARGEST_ANGLE and "--deg" not in words
    ):
        print("If the values are in degrees, add --deg.", file=sys.stderr)
    if "--json" in words:
        details = {key: value for key, value in vars(error).items() if value is not None}
        print_json({"error": type(error).__name__, "message": message, **details})
