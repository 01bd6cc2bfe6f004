"""Saying why a command failed, and what it warns of, in the command line's own terms."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kin_ros.cli.output import print_json
from kin_ros.cli.parser import LARGEST_ANGLE
from kin_ros.errors import InvalidInputError, JointLimitError, KinRosWarning, PathError, UnreachableError

KEYWORDS = re.compile(r"\b(position_only|(velocity|acceleration)_scale|angular_(speed|acceleration))\b")
"""The library's keywords that are options here."""

MILLIMETRES = re.compile(r"--xyz( \S+){0,2} \W*[1-9]\d")
"""A position with a coordinate of 10 or more: a pendant shows millimetres."""


FORMS = re.compile(r"write kin_ros\.Joints\(\.\.\.\) for joints, or kin_ros\.spatial\.\w+\(\.\.\.\)")
OWN_FORMS = "add --joints for joints, or give --xyz (and --rotvec)"


def in_own_terms(message: str) -> str:
    """Return a message of the library with options in place of its keywords and classes."""
    return FORMS.sub(OWN_FORMS, KEYWORDS.sub(lambda keyword: "--" + keyword[0].replace("_", "-"), message))


@contextmanager
def printing_warnings(program: str) -> Iterator[None]:
    """Print each of the library's warnings once, as a plain line, as soon as it is given."""
    shown: set[str] = set()
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *details: Any, **more: Any) -> None:
            if category is not KinRosWarning:
                usual(message, category, *details, **more)
            elif str(message) not in shown:
                shown.add(str(message))
                print(f"{program}: warning: {in_own_terms(str(message))}", file=sys.stderr)

        warnings.showwarning = show
        warnings.simplefilter("always", KinRosWarning)
        yield


def report(program: str, error: BaseException, words: list[str]) -> None:
    """Print ``error`` in a line, a hint if the units in ``words`` look wrong, and JSON if they ask for it."""
    message = str(error) or "interrupted"
    if isinstance(error, OSError) and error.filename:
        message = f"{error.filename}: {error.strerror}"
    elif isinstance(error, InvalidInputError | PathError):
        message = in_own_terms(message)
    else:
        message = FORMS.sub(OWN_FORMS, message)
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
