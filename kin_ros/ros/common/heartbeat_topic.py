"""The topic on which each `Client` names the moves that it is waiting for.

Its publishers also assert their liveliness. The middleware does that from a thread of its own, so it tells a
program that has died from one whose Python is only busy.
"""

from __future__ import annotations

from rclpy.duration import Duration
from rclpy.qos import LivelinessPolicy, QoSProfile

HEARTBEAT = "kin_ros/heartbeat"


def _profile(lease: float) -> QoSProfile:
    duration = Duration(seconds=lease)
    return QoSProfile(depth=100, liveliness=LivelinessPolicy.AUTOMATIC, liveliness_lease_duration=duration)


OFFERED = _profile(0.3)
REQUESTED = _profile(0.7)
