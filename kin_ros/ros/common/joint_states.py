"""The arm's measured joints, from the ``joint_states`` topic."""

from __future__ import annotations

import math
import time

from rclpy.node import Node
from sensor_msgs.msg import JointState

from kin_ros.control.joint_tracker import JointSample, JointTracker, Reading, lost
from kin_ros.model import RobotModel
from kin_ros.ros.common.messages import nanoseconds
from kin_ros.ros.common.polling import PolledTopic
from kin_ros.ros.common.runtime import on_simulated_time, seconds_now

# Enough that a gripper's messages on the same topic do not push out the arm's.
_DEPTH = 64


class JointStates:
    """Reads joint states on demand. Use it from one thread at a time.

    Attributes:
        topic: The topic's full name.
        tracker: What has been read so far.
        read_all: Whether to read every message rather than the newest, as telling sources apart needs.
    """

    def __init__(self, node: Node, model: RobotModel, topic: str = "joint_states") -> None:
        self._node = node
        self._names = {joint.name for joint in model.joints}
        self._messages = PolledTopic(node, JointState, topic, _DEPTH)
        self.topic = self._messages.name
        self.tracker = JointTracker(model, self.topic)
        self.read_all = False

    def poll(self) -> None:
        """Read what has arrived."""
        readings, missing, wanted = [], set(self._names), 2  # The two newest states show the period.
        for taken in reversed(self._messages.take()):
            message = self._messages.read(taken.data)
            stamp_ns = nanoseconds(message.header.stamp)
            readings.append(
                Reading(
                    message.name, message.position, message.velocity, stamp_ns, taken.received, taken.sequence
                )
            )
            if len(message.name) == len(message.position):
                missing.difference_update(message.name)
            if not missing:
                missing, wanted = set(self._names), wanted - 1
            if wanted <= 0 and not self.read_all:
                break
        for reading in reversed(readings):
            self.tracker.add(reading)

    def close(self) -> None:
        """Unsubscribe."""
        self._messages.close()

    def arriving(self, timeout: float = 1.0) -> JointSample:
        """Return the newest state if it came in the last ``timeout`` seconds, whatever its stamp says."""
        system_time = time.time()
        self.poll()
        sample = self.tracker.sample()
        silence = system_time - sample.received
        if silence > timeout:
            raise lost(
                f"the last joint state on {self.topic} came {silence:.1f} s ago; the limit is {timeout:g} s"
            )
        return sample

    def fresh(self, timeout: float) -> JointSample:
        """Return the state now.

        Raises:
            ExecutionError: It is missing, incomplete, not finite, or more than ``timeout`` seconds old.
        """
        now = seconds_now(self._node)  # First, so that a pause of this process does not age the state.
        simulated_time = on_simulated_time(self._node)
        if simulated_time and now == 0.0:
            raise lost(f"use_sim_time is set, but nothing has come on /clock to date {self.topic} by")
        # While simulated time is paused, nothing is sent and nothing grows old; unless the sender has gone.
        may_be_paused = simulated_time and self._node.count_publishers(self.topic)
        sample = self.arriving(math.inf if may_be_paused else timeout)
        lag = now - sample.stamp_ns * 1e-9 if sample.stamp_ns else 0.0
        if simulated_time and (not sample.stamp_ns or lag < -timeout):  # Not stamped by that clock.
            return self.arriving(timeout)
        if lag > timeout:
            raise lost(
                f"the joint states on {self.topic} are stamped {lag:.1f} s ago; the limit is {timeout:g} s. "
                "Check that the clocks agree, and use_sim_time"
            )
        return sample
