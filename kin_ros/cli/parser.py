"""An argument parser that takes negative numbers as they are, and fails in one line with a suggestion."""

from __future__ import annotations

import argparse
import re
from typing import NoReturn

from kin_ros.model.files.numbers import parse_number
from kin_ros.model.names import suggestion

LARGEST_ANGLE = 6.3
"""A whole turn in rad, rounded up. A larger angle was probably meant in degrees."""


class UsageError(Exception):
    """The command line is wrong, whatever the robot."""


class _MultipleOfPi(float):
    """A number typed with pi in it, which can only be meant as radians."""


def number(text: str) -> float:
    """Read a number, or arithmetic such as ``-pi/2``. A pasted list's brackets and commas are dropped."""
    bare = text.strip("[], ")
    if bare.count(",") > 1 or re.search(r"[\d,] +-?[\d.]", bare):
        raise argparse.ArgumentTypeError(f"{text!r} is a list; put spaces between its values, and no quotes")
    try:
        parsed = parse_number(bare)
    except ValueError as error:
        # A robot file may have "90 deg", so the reader offers it.
        raise argparse.ArgumentTypeError(f"{text!r} {error}".replace(", 90 deg", "")) from None
    if re.search("pi|π", text, re.IGNORECASE) and parsed.unit in (None, "rad"):
        return _MultipleOfPi(parsed.value)
    if parsed.unit is not None:
        raise argparse.ArgumentTypeError(
            f"{text!r} has a unit; type metres, and radians or --deg, without one"
        )
    return parsed.value


class Parser(argparse.ArgumentParser):
    """The parser of one command."""

    def __init__(self, program: str, description: str | None, examples: str) -> None:
        super().__init__(
            prog=program,
            usage="%(prog)s [options]",
            description=description,
            epilog="examples:\n" + "\n".join(f"  {line}" for line in examples.splitlines()),
            formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, max_help_position=28),
            allow_abbrev=False,  # an abbreviation that works today would forbid tomorrow's option
        )
        self._example = examples.splitlines()[0]
        # argparse's own pattern takes -1e-3 and -pi/2 for options.
        self._negative_number_matcher = re.compile(r"-([\d.(π]|pi|inf|nan)", re.IGNORECASE)

    def read(self, words: list[str]) -> argparse.Namespace | None:
        """Return the arguments, or None if help was asked for and has been printed."""
        if "-h" in words or "--help" in words:
            self.print_help()
            return None
        # Look for these first: the values after a mistyped option would otherwise get the blame.
        for word in words[: words.index("--")] if "--" in words else words:
            option = word.partition("=")[0]
            if self._looks_like_option(option) and option not in self._option_string_actions:
                known = [name for name in self._option_string_actions if name.startswith("--")]
                raise UsageError(f"there is no option {option}{suggestion(option, known)}")
        args, stray = self.parse_known_intermixed_args(words)
        if stray:
            raise UsageError(f"no option takes {' '.join(stray)}; an example: {self._example}")
        values = [
            item for value in vars(args).values() for item in (value if type(value) is list else [value])
        ]
        if getattr(args, "deg", False) and any(isinstance(value, _MultipleOfPi) for value in values):
            raise UsageError("a value with pi in it is in radians; type it in degrees, or drop --deg")
        return args

    def takes_a_value(self, word: str) -> bool | None:
        """Whether the word after ``word`` belongs to it; None if it is an option that this command lacks."""
        if "=" in word or not self._looks_like_option(word):
            return False
        action = self._option_string_actions.get(word)
        return None if action is None else action.nargs != 0

    def _looks_like_option(self, word: str) -> bool:
        return bool(re.match(r"-\S", word)) and not self._negative_number_matcher.match(word)

    def _check_value(self, action: argparse.Action, value: str) -> None:
        if action.choices is not None and value not in action.choices:
            raise argparse.ArgumentError(
                action, f"unknown value {value!r}{suggestion(value, action.choices)}"
            )

    def error(self, message: str) -> NoReturn:
        raise UsageError(message.removeprefix("argument "))
