"""Making sense of joint state messages: by name, complete, finite, and from one source."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kin_ros.arrays import Array
from kin_ros.errors import ExecutionError
from kin_ros.model import RobotModel

LONGEST_PERIOD = 0.01
"""Seconds. Joint states that come more rarely are taken to skip some of the controller's cycles."""

_SPEED_WINDOW = 0.1
_RIVALRY_MEMORY = 3.0
_JUMP_NOISE = 0.01


class Reading(NamedTuple):
    """One message.

    Attributes:
        names: Any joints in any order.
        positions: One for each name.
        velocities: One for each name, or none.
        stamp_ns: Its own time in ns; 0 if it has none.
        received: When it arrived, in s of system time.
        sequence: Its publisher's count of messages, where the middleware tells.
    """

    names: Sequence[str]
    positions: Sequence[float]
    velocities: Sequence[float]
    stamp_ns: int
    received: float
    sequence: int | None = None


class JointSample(NamedTuple):
    """The arm's measured state.

    Attributes:
        positions: (n,) in model order.
        speeds: (n,) absolute speeds; inf where they are not known yet.
        stamp_ns: The `Reading.stamp_ns` of the joint heard from longest ago.
        received: Its `Reading.received`.
    """

    positions: Array
    speeds: Array
    stamp_ns: int
    received: float


class JointTracker:
    """The newest value of each of the arm's joints, whichever messages they came in."""

    def __init__(self, model: RobotModel, topic: str) -> None:
        self._topic = topic
        self._joints = {joint.name: joint for joint in model.joints}
        self._newest: dict[str, tuple[Reading, int]] = {}
        self._history: deque[tuple[float, Array]] = deque(maxlen=64)
        self._source_changes: deque[float] = deque(maxlen=3)
        self._spacings: deque[float] = deque(maxlen=16)
        self._last_seen = ""

    @property
    def period(self) -> float:
        """The controller's cycle in s, going by the stamps: ros2_control publishes once in each."""
        spacings = sorted(self._spacings)
        return min(spacings[len(spacings) // 4], LONGEST_PERIOD) if spacings else LONGEST_PERIOD

    def add(self, reading: Reading) -> None:
        """Take in a message. Joints of other mechanisms are passed over."""
        if len(reading.names) != len(reading.positions):
            self._last_seen = (
                f"the last message had {len(reading.names)} names and {len(reading.positions)} positions"
            )
            return
        first_joint = next(iter(self._joints))
        if first_joint in reading.names and first_joint in self._newest:
            spacing = (reading.stamp_ns - self._newest[first_joint][0].stamp_ns) * 1e-9
            if spacing > 0.0:
                self._spacings.append(spacing)
        changed_source = False
        for index, name in enumerate(reading.names):
            if name in self._joints:
                changed_source = changed_source or self._from_elsewhere(name, reading, index)
                self._newest[name] = (reading, index)
        if changed_source:
            self._source_changes.append(reading.received)
        if len(self._newest) < len(self._joints):
            self._last_seen = f"the last message named {', '.join(reading.names):.300}; is tf_prefix right?"

    def contested(self, system_time: float) -> bool:
        """Whether two publishers take turns with the arm's joints. A restart changes the source only once."""
        changes = self._source_changes
        return len(changes) > 1 and system_time - changes[-2] < _RIVALRY_MEMORY

    def sample(self) -> JointSample:
        """Return the newest state, however old.

        Raises:
            ExecutionError: A joint has never been heard of, or its position is not finite.
        """
        if len(self._newest) < len(self._joints):
            missing = ", ".join(name for name in self._joints if name not in self._newest)
            if not self._last_seen:
                raise lost(
                    f"no joint state has arrived on {self._topic}; is the driver or simulator running?"
                )
            raise lost(f"the joint states on {self._topic} lack {missing}: {self._last_seen}")
        entries = [self._newest[name] for name in self._joints]
        values = [reading.positions[index] for reading, index in entries]
        for name, value in zip(self._joints, values):
            if not math.isfinite(value):
                raise lost(f"the position of {name} on {self._topic} is {value}")
        oldest = min((reading for reading, _ in entries), key=lambda reading: reading.received)
        positions = np.array(values)
        reported = [r.velocities[i] if len(r.velocities) == len(r.names) else math.nan for r, i in entries]
        # A driver may report no speeds, NaN or constant zeros, so the positions get a say too.
        speeds = np.fmax(
            np.abs(reported), self._differenced(oldest.stamp_ns * 1e-9 or oldest.received, positions)
        )
        speeds[np.isnan(speeds)] = math.inf
        return JointSample(positions, speeds, oldest.stamp_ns, oldest.received)

    def _differenced(self, time: float, positions: Array) -> Array | float:
        history = self._history
        if not history or abs(time - history[-1][0]) > _SPEED_WINDOW / 10:
            history.append((time, positions))
        for then, before in reversed(history):
            if time - then >= _SPEED_WINDOW:
                return np.abs(positions - before) / (time - then)
        return math.nan

    def _from_elsewhere(self, name: str, reading: Reading, index: int) -> bool:
        if name not in self._newest:
            return False
        before, index_before = self._newest[name]
        if reading.sequence is not None and before.sequence is not None:
            return reading.sequence <= before.sequence
        # Humble numbers no messages. There a second source shows in the layout, or in impossible steps.
        step = abs(reading.positions[index] - before.positions[index_before])
        elapsed = max(reading.received - before.received, (reading.stamp_ns - before.stamp_ns) * 1e-9)
        possible = _JUMP_NOISE + 4.0 * self._joints[name].max_velocity * elapsed
        same_layout = reading.names == before.names and len(reading.velocities) == len(before.velocities)
        return not same_layout or step > possible


def lost(message: str) -> ExecutionError:
    """Return the error for joint states that cannot be used."""
    return ExecutionError(message, status="NO_JOINT_STATE")
