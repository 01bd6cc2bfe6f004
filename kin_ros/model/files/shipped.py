"""Finding a robot file by its shipped name or its path."""

from __future__ import annotations

import os
from pathlib import Path

from kin_ros.errors import ModelError
from kin_ros.model.names import suggestion
from kin_ros.resources import share_directory


def shipped_robots() -> tuple[str, ...]:
    """Return the names of the robots that come with kin_ros, sorted."""
    return tuple(sorted(path.stem for path in (share_directory() / "config").glob("*.yaml")))


def find_robot_file(name_or_path: str | os.PathLike[str], folder: Path | None = None) -> Path:
    """Return the file of a shipped name, in any letter case, or else the path, taken from ``folder``."""
    shipped = shipped_robots()
    if isinstance(name_or_path, str) and name_or_path.strip().lower() in shipped:
        return share_directory() / "config" / f"{name_or_path.strip().lower()}.yaml"
    path = (folder or Path()) / os.path.expanduser(name_or_path)
    if name_or_path and os.path.exists(path):
        return path
    typed = os.fspath(name_or_path)
    if os.sep in typed or path.suffix:
        raise ModelError(f"{path}: no such robot file")
    raise ModelError(f"{typed!r} is neither a shipped robot nor a file{suggestion(typed, shipped)}")
