"""The ``kin_ros`` command.

Each command is a module with ``EXAMPLES``, ``add_arguments(parser)`` and ``run(args)``, and its docstring is
its help. Only the one asked for is imported, so that the quick ones start quickly.
"""

from __future__ import annotations

import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from kin_ros.cli.parser import Parser, UsageError
from kin_ros.errors import KinRosError
from kin_ros.model.names import suggestion

__all__ = ["main"]

COMMANDS = {
    "Start here": {
        "demo": "watch FK, IK and moves run through ROS 2 on a simulated arm",
        "sim": "keep a simulated arm and its servers running",
        "view": "see and move the arm in a browser",
    },
    "Without ROS": {
        "fk": "tool pose for given joint values",
        "ik": "every set of joint values for a tool pose",
        "plan": "plan a move, and write it as a plot, CSV or JSON",
        "check": "check a robot file, and show its table, solver and reach",
        "urdf": "print the robot's URDF",
    },
    "With a running arm": {
        "move-j": "move to joint values or a pose, all joints together",
        "move-l": "move the tool along a straight line",
        "stop": "brake the move that is running",
    },
}
NAMES = [name for group in COMMANDS.values() for name in group]

EXAMPLES = """\
kin_ros demo
kin_ros fk --deg 0 -90 -90 0 90 0
kin_ros sim --robot puma560 --view
"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Return 0 if it was done, 1 if refused or failed, and 2 for wrong usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Progress must also reach a pipe at once, and a name must print in any locale.
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    program = "kin_ros"
    try:
        name = _take_command(words)
        if name is None:
            print(_version() if "--version" in words else _overview())
            return 0 if words else 2
        program = f"kin_ros {name}"
        _run(name, words)
    except UsageError as error:
        print(f"{program}: {error}\nSee `{program} --help`.", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader has left, as `head` does. Keep Python from complaining when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (KinRosError, OSError, KeyboardInterrupt) as error:
        from kin_ros.cli.refusal import report

        report(program, error, words)
        return 1
    return 0


def _take_command(words: list[str]) -> str | None:
    """Remove the command's name from ``words`` and return it, or return None if none is wanted."""
    if words[:1] == ["help"]:
        words[:] = [*words[1:], "--help"]
    if words and not words[0].startswith("-"):
        if words[0] not in NAMES:
            raise UsageError(f"there is no command {words[0]!r}{suggestion(words[0], NAMES)}")
        return words.pop(0)
    # Options may come first, and a value of theirs may be a command's name, as in --namespace sim.
    places = [place for place, word in enumerate(words) if word in NAMES]
    for takes_a_value in (False, None):
        for place in places:
            if _parser(words[place]).takes_a_value(words[place - 1]) is takes_a_value:
                return words.pop(place)
    if words and not {"-h", "--help", "--version"}.intersection(words):
        raise UsageError(f"name a command: {', '.join(NAMES)}")
    return None


def _command(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name.replace('-', '_')}")


def _parser(name: str) -> Parser:
    command = _command(name)
    parser = Parser(f"kin_ros {name}", command.__doc__, command.EXAMPLES)
    command.add_arguments(parser)
    return parser


def _run(name: str, words: list[str]) -> None:
    from kin_ros.cli.refusal import printing_warnings

    args = _parser(name).read(words)
    if args is not None:
        with printing_warnings(f"kin_ros {name}"):
            _command(name).run(args)


def _overview() -> str:
    lines = [
        "usage: kin_ros COMMAND [options]",
        "",
        "Kinematics and pendant-style motion for a robot arm, from one file of DH parameters.",
    ]
    for title, group in COMMANDS.items():
        lines += ["", f"{title}:", *(f"  {name:8}{summary}" for name, summary in group.items())]
    lines += ["", "Examples:", *(f"  {line}" for line in EXAMPLES.splitlines())]
    lines += ["", "`kin_ros COMMAND --help` gives a command's options, and `kin_ros --version` the version."]
    return "\n".join(lines)


def _version() -> str:
    from kin_ros import __version__

    return f"kin_ros {__version__}"
