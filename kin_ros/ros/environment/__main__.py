"""Build the interfaces now rather than at the first ROS command: ``python -m kin_ros.ros.environment``."""

import sys

from kin_ros.errors import KinRosError
from kin_ros.ros.environment import ensure_ros

try:
    ensure_ros()
except KinRosError as error:
    sys.exit(f"kin_ros: {error}")
except KeyboardInterrupt:
    sys.exit("kin_ros: interrupted; the next ROS command builds what is left")
