"""Where the shipped files (config, launch, urdf, interfaces) are."""

from functools import cache
from pathlib import Path

from kin_ros.errors import KinRosError


@cache
def share_directory() -> Path:
    """Return the folder that holds ``config/``: the checkout, or ``share/kin_ros`` once installed."""
    package = Path(__file__).resolve().parent
    # pip and colcon both put share/ under a prefix that lies some way above the package.
    for folder in (package.parent, *(prefix / "share" / "kin_ros" for prefix in package.parents)):
        if (folder / "package.xml").is_file() and (folder / "config").is_dir():
            return folder
    raise KinRosError(f"found no share/kin_ros folder above {package}; install kin_ros again")
