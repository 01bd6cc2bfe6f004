"""Saying what to install when an optional package is missing."""

from __future__ import annotations

from importlib.util import find_spec

from kin_ros.errors import KinRosError

PURPOSES = {
    "plot": ("matplotlib", "plots need Matplotlib"),
    "view": ("viser", "the browser view needs viser"),
}


def require_extra(extra: str) -> None:
    """Raise a `KinRosError` with the install command, unless the ``plot`` or ``view`` extra is there."""
    package, need = PURPOSES[extra]
    if find_spec(package) is None:
        raise KinRosError(f'{need}; in the kin_ros source folder, run: pip install ".[{extra}]"')
