"""Where the shipped files (config, launch, urdf, interfaces) are."""

from pathlib import Path


def share_directory() -> Path:
    """Return the folder that holds ``config/``."""
    return Path(__file__).resolve().parent.parent
