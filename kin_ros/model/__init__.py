"""An arm as data: the chain, its robot file, UR calibration and URDF."""

from kin_ros.model.chain import Joint, RobotModel
from kin_ros.model.files.shipped import shipped_robots
from kin_ros.model.loading import load_model
from kin_ros.model.urdf import to_urdf
from kin_ros.model.visuals import link_visuals

__all__ = ["Joint", "RobotModel", "link_visuals", "load_model", "shipped_robots", "to_urdf"]
