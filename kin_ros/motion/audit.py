"""Measuring what the tool does when a controller interpolates a message's points."""

from __future__ import annotations

from kin_ros.arrays import Array
from kin_ros.jit import Floats, kernel, plain, scratch
from kin_ros.kinematics.forward import tool_pose
from kin_ros.kinematics.newton import pose_error
from kin_ros.motion.curves import WEIGHT, curve_at, in_tolerances, mix, sizes
from kin_ros.motion.tracking import cubic_at


@kernel
def audit_tool(
    chain: Floats, curves: Array, which: Array, timing: Array, positions: Array, velocities: Array, out: Array
) -> None:
    """Write the worst that the tool does in each of M pieces, by forward kinematics alone.

    Args:
        chain: The packed chain.
        curves: Packed curves, one a row.
        which: (M,) each piece's curve; a negative number skips the piece.
        timing: (M, 5) its duration, the curve's parameter at both ends, and that parameter's rate at both.
        positions: (M + 1, n) joints.
        velocities: (M + 1, n) their velocities.
        out: (M, 5) zeros. Gets the speed, acceleration, angular speed and angular acceleration, and the
            distance from the curve in path tolerances.
    """
    dof = int(chain[0])
    q = scratch(dof)
    for i in range(len(which)):
        if which[i] < 0:
            continue
        curve, time = plain(curves[which[i]]), plain(timing[i])
        a, b = plain(positions[i]), plain(positions[i + 1])
        a_rate, b_rate = plain(velocities[i]), plain(velocities[i + 1])
        step = time[0] / 3.0
        frame, shift = curve_at(curve, time[1])[0], (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        speed = acceleration = angular_speed = angular_acceleration = stray = 0.0
        # The cubic is continued a step past each end, so that central differences reach both.
        for sample in range(-1, 5):
            u = sample / 3.0
            for j in range(dof):
                q[j] = cubic_at(time[0], u, a[j], b[j], a_rate[j], b_rate[j])
            last_frame, last_shift, frame = frame, shift, tool_pose(chain, q)
            shift = pose_error(last_frame, frame)
            if sample >= 1:
                linear, angular = sizes(mix(shift, 0.5 / step, last_shift, 0.5 / step))
                speed, angular_speed = max(speed, linear), max(angular_speed, angular)
                linear, angular = sizes(mix(shift, 1.0 / step**2, last_shift, -1.0 / step**2))
                acceleration, angular_acceleration = (
                    max(acceleration, linear),
                    max(angular_acceleration, angular),
                )
            if 1 <= sample <= 3:
                wanted = curve_at(curve, cubic_at(time[0], u, time[1], time[2], time[3], time[4]))[0]
                stray = max(stray, in_tolerances(curve, pose_error(frame, wanted)))
        out[i, 0], out[i, 1], out[i, 4] = speed, acceleration, stray
        if curve[WEIGHT]:
            out[i, 2], out[i, 3] = angular_speed, angular_acceleration
