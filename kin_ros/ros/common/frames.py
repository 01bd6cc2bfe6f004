"""Finding the frame that a message names: in the model, or else through TF."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.time import Time
from std_msgs.msg import Header

from kin_ros.arrays import Array
from kin_ros.model.chain import SHARED_FRAME
from kin_ros.model.names import suggestion
from kin_ros.robot import Robot
from kin_ros.ros.common.messages import pose_from_parts
from kin_ros.ros.common.runtime import Spinner, on_simulated_time
from kin_ros.ros.common.status import UnknownFrameError

_FIRST_TF_WAIT = 1.5
_TF_WAIT = 0.3


class Frames:
    """Gives any frame's pose in the arm's base frame."""

    def __init__(self, node: Node, robot: Robot) -> None:
        self._node = node
        self._robot = robot
        self._base = robot.model.base_frame
        self._own = {name: robot.model.locate(name) for name in robot.model.frame_names}
        self._has_tf = find_spec("tf2_ros") is not None
        self._buffer: Any = None
        self._lock = threading.Lock()
        self._listener = ExitStack()

    def is_base(self, header: Header) -> bool:
        """Whether ``header`` names the base frame, as an empty name does."""
        return header.frame_id in ("", self._base)

    def require_possible(self, header: Header) -> None:
        """Raise UnknownFrameError if, without asking TF, the frame is sure not to be found."""
        name = header.frame_id
        if name and name not in self._own and not self._has_tf:
            raise self._unknown(name, "tf2_ros, which finds other frames, is not installed")

    def pose_in_base(self, header: Header, joints: Callable[[], Array]) -> Array:
        """Return ``T_base_frame`` (4, 4). ``joints`` is called only for a frame that the arm carries.

        Raises:
            UnknownFrameError: Neither the model nor TF knows the frame.
        """
        self.require_possible(header)
        name = header.frame_id or self._base
        if name not in self._own:
            return self._from_tf(name, Time.from_msg(header.stamp), _TF_WAIT)
        if name == SHARED_FRAME != self._base and self._has_tf:
            # A cell may mount the arm elsewhere in the world than the robot file does.
            with suppress(UnknownFrameError):
                return self._from_tf(name, Time(), 0.0)
        moved_by, pose = self._own[name]
        return self._robot.link_poses(joints())[moved_by - 1] @ pose if moved_by else pose

    def close(self) -> None:
        """Stop listening to TF."""
        self._listener.close()

    def _from_tf(self, name: str, time: Time, wait: float) -> Array:
        import tf2_ros

        with self._lock:
            if self._buffer is None:
                self._buffer, wait = tf2_ros.Buffer(), _FIRST_TF_WAIT
                self._listen(tf2_ros.TransformListener)
        try:
            found = self._buffer.lookup_transform(self._base, name, time, Duration(seconds=wait)).transform
        except tf2_ros.TransformException as error:
            raise self._unknown(name, f"TF says: {str(error).strip(' .')}") from None
        return pose_from_parts(found.translation, found.rotation)

    def _listen(self, listener_type: Any) -> None:
        """Listen from the first need on, since /tf is busy; and on another thread, since lookups wait."""
        node = Node(
            f"{self._node.get_name()}_tf",
            namespace=self._node.get_namespace(),
            context=self._node.context,
            use_global_arguments=False,
            start_parameter_services=False,
            parameter_overrides=[Parameter("use_sim_time", value=on_simulated_time(self._node))],
            cli_args=["--ros-args", *self._tf_remappings()],
        )
        self._listener.callback(node.destroy_node)
        self._tf_listener = listener_type(self._buffer, node)
        self._listener.callback(Spinner(node).close)

    def _tf_remappings(self) -> list[str]:
        rules = [f"{topic}:={self._node.resolve_topic_name(topic)}" for topic in ("/tf", "/tf_static")]
        return [word for rule in rules for word in ("-r", rule)]

    def _unknown(self, name: str, why_not_tf: str) -> UnknownFrameError:
        return UnknownFrameError(
            f"unknown frame {name!r:.100} ({why_not_tf}), and {self._robot.name} has none of that name"
            + suggestion(name, self._own)
        )
