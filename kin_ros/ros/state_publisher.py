"""The node that publishes the arm's frames and its URDF."""

from __future__ import annotations

import math
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from kin_ros.arrays import Array
from kin_ros.errors import ExecutionError
from kin_ros.model import Joint, to_urdf
from kin_ros.ros.common.joint_states import JointStates
from kin_ros.ros.common.messages import fill_pose, time_message
from kin_ros.ros.common.node import ArmNode
from kin_ros.ros.common.runtime import LATCHED, Spinner, Ticker
from kin_ros.ros.settings import StateSettings
from kin_ros.spatial import rotation_to_quaternion_xyzw


class StatePublisher(ArmNode[StateSettings]):
    """Turns joint states into TF. ``options`` go to rclpy's ``Node``."""

    def __init__(self, **options: Any) -> None:
        super().__init__("state_publisher", StateSettings, **options)
        model, tool_only = self.model, self.settings.tool_only
        fixed = [frame for frame in model.fixed_frames if frame.name == model.tool_frame or not tool_only]
        edges = [self._edge(frame.parent, frame.name, frame.T_parent_frame) for frame in fixed]
        self.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=edges))
        self._ticker: Ticker | None = None
        if tool_only:
            return
        self.create_publisher(String, "robot_description", LATCHED).publish(String(data=to_urdf(model)))
        self._moving = [
            _MovingEdge(joint, self._edge(parent, joint.link, joint.T_parent_joint))
            for parent, joint in zip(model.links, model.joints)
        ]
        self._message = TFMessage(transforms=[edge.message for edge in self._moving])
        self._tf = self.create_publisher(TFMessage, "/tf", 100)
        self._states = JointStates(self, model)
        self._problem: str | None = f"no joint state has arrived on {self._states.topic}"
        self._published = 0.0
        self._ticker = Ticker(self, self.settings.tf_rate, self._publish)

    def health(self) -> str:
        if self._ticker is None:
            return f"publishing only the frame {self.model.tool_frame}"
        if self._problem:
            raise ExecutionError(self._problem, status="NO_JOINT_STATE")
        return f"publishing {len(self.model.frame_names)} frames"

    def wind_down(self, spinner: Spinner) -> None:
        if self._ticker is not None:
            self._ticker.close()

    def _edge(self, parent: str, child: str, T_parent_child: Array) -> TransformStamped:
        edge = TransformStamped(child_frame_id=child)
        edge.header.frame_id, edge.header.stamp = parent, self.get_clock().now().to_msg()
        fill_pose(T_parent_child, edge.transform.translation, edge.transform.rotation)
        return edge

    def _publish(self) -> None:
        try:
            sample = self._states.arriving()
        except ExecutionError as error:
            self._problem = str(error)
            return
        self._problem = None
        version = sample.stamp_ns or sample.received
        if version == self._published:
            return  # tf2 warns about each repeated stamp.
        self._published = version
        stamp = time_message(Time, sample.stamp_ns) if sample.stamp_ns else self.get_clock().now().to_msg()
        for edge, value in zip(self._moving, sample.positions.tolist()):
            edge.update(value, stamp)
        self._tf.publish(self._message)


class _MovingEdge:
    """A joint's transform, updated in place with a few multiplications."""

    def __init__(self, joint: Joint, message: TransformStamped) -> None:
        self.message = message
        self._prismatic = joint.prismatic
        self._origin, self._axis = joint.T_parent_joint[:3, 3], joint.T_parent_joint[:3, 2]
        self._at_zero = rotation_to_quaternion_xyzw(joint.T_parent_joint[:3, :3]).tolist()

    def update(self, value: float, stamp: Time) -> None:
        self.message.header.stamp = stamp
        if self._prismatic:
            place = self.message.transform.translation
            place.x, place.y, place.z = (self._origin + value * self._axis).tolist()
            return
        # The origin's quaternion times that of a turn about z.
        x, y, z, w = self._at_zero
        c, s = math.cos(value / 2.0), math.sin(value / 2.0)
        turn = self.message.transform.rotation
        turn.x, turn.y, turn.z, turn.w = x * c + y * s, y * c - x * s, z * c + w * s, w * c - z * s
