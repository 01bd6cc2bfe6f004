"""Kernels for damped Newton steps towards a pose, on a chain's true geometry."""

from __future__ import annotations

from math import atan2, copysign, inf, sqrt

from kin_ros.jit import Floats, kernel, local, store
from kin_ros.kinematics.forward import LOWER, RECORD, UPPER, Frame, tool_jacobian, tool_pose

CONVERGED = 1e-13
"""Weighted error (m) at which more steps gain nothing."""

_LONGEST_STEP = 0.6
_LEAST_DAMPING = 1e-16


@kernel
def pose_error(actual: Frame, target: Frame) -> tuple[float, float, float, float, float, float]:
    """Return the shift (m) and the rotation vector (rad), in the base frame, from one frame to another."""
    a, b, c, x, d, e, f, y, g, h, i, z = actual
    A, B, C, X, D, E, F, Y, G, H, K, Z = target
    xx, yy, zz = A * a + B * b + C * c, D * d + E * e + F * f, G * g + H * h + K * i
    xy, yx = A * d + B * e + C * f, D * a + E * b + F * c
    xz, zx = A * g + B * h + C * i, G * a + H * b + K * c
    yz, zy = D * g + E * h + F * i, G * d + H * e + K * f
    u, v, w = 0.5 * (zy - yz), 0.5 * (xz - zx), 0.5 * (yx - xy)
    sine, cosine = sqrt(u * u + v * v + w * w), 0.5 * (xx + yy + zz - 1.0)
    if sine > 1e-6:
        scale = atan2(sine, cosine) / sine
    elif cosine > 0.0:
        scale = 1.0
    else:
        # At a half turn the skew part vanishes; the axis is then any column of R + I.
        if xx >= yy and xx >= zz:
            u, v, w = xx + 1.0, yx, zx
        elif yy >= zz:
            u, v, w = xy, yy + 1.0, zy
        else:
            u, v, w = xz, yz, zz + 1.0
        scale = atan2(sine, cosine) / sqrt(u * u + v * v + w * w)
    return X - x, Y - y, Z - z, scale * u, scale * v, scale * w


@kernel
def gap_to(chain: Floats, q: Floats, pose: Frame) -> float:
    """Return how far joints leave the tool from a pose, with metres and radians counting alike."""
    x, y, z, u, v, w = pose_error(tool_pose(chain, q), pose)
    return sqrt(x * x + y * y + z * z + u * u + v * v + w * w)


@kernel
def factor_normal_matrix(columns: Floats, dof: int, weight: float, shift: float, factors: Floats) -> int:
    """Factor JᵀJ + shift·I as L·D·Lᵀ into ``factors``; return its number of positive eigenvalues.

    The angular rows of J count ``weight`` (m/rad) times.
    """
    squared = weight * weight
    positive = 0
    for row in range(dof):
        at, line = 6 * row, dof * row
        x, y, z = columns[at], columns[at + 1], columns[at + 2]
        u, v, w = squared * columns[at + 3], squared * columns[at + 4], squared * columns[at + 5]
        for column in range(row + 1):
            at = 6 * column
            entry = x * columns[at] + y * columns[at + 1] + z * columns[at + 2]
            entry += u * columns[at + 3] + v * columns[at + 4] + w * columns[at + 5]
            # L is stored below the diagonal, 1/D on it, and D·Lᵀ above it.
            for inner in range(column):
                entry -= factors[line + inner] * factors[dof * inner + column]
            if column < row:
                factors[dof * column + row] = entry
                factors[line + column] = entry * factors[dof * column + column]
            else:
                entry += shift
                if entry > 0.0:
                    positive += 1
                factors[line + row] = 1.0 / copysign(max(abs(entry), _LEAST_DAMPING), entry)
    return positive


@kernel
def damped_step(
    columns: Floats,
    dof: int,
    error: tuple[float, ...],
    weight: float,
    damping: float,
    factors: Floats,
    step: Floats,
) -> None:
    """Write to ``step`` the joint change that minimises |J·step - error|² + damping·|step|².

    ``factors`` is room for dof² floats, and ``weight`` is as in `factor_normal_matrix`.
    """
    factor_normal_matrix(columns, dof, weight, damping, factors)
    x, y, z, u, v, w = error
    squared = weight * weight
    for row in range(dof):
        at = 6 * row
        value = x * columns[at] + y * columns[at + 1] + z * columns[at + 2]
        value += squared * (u * columns[at + 3] + v * columns[at + 4] + w * columns[at + 5])
        for inner in range(row):
            value -= factors[dof * row + inner] * step[inner]
        step[row] = value
    for row in range(dof - 1, -1, -1):
        value = step[row] * factors[dof * row + row]
        for inner in range(row + 1, dof):
            value -= factors[dof * inner + row] * step[inner]
        step[row] = value


@kernel
def converge(
    chain: Floats, target: Frame, q: Floats, weight: float, bounded: bool, steps: int, patience: int
) -> float:
    """Move ``q``, in place, as near to ``target`` as damped Newton steps get it.

    Args:
        chain: The packed chain.
        target: The tool frame wanted.
        q: The joints to start from; on return the best ones met.
        weight: Metres that a radian of error counts for; 0 leaves the orientation free.
        bounded: Whether to stay within the joint limits, which ``q`` then starts within.
        steps: The most steps to take.
        patience: Steps in a row that may fail to gain before going back and damping more. Near a
            singular pose the way to a solution is a curved valley that undamped steps must leave briefly.

    Returns:
        The weighted error (m) of the joints returned.
    """
    dof = len(q)  # Where the caller's is a constant, the compiler unrolls the loops.
    columns, factors, step, trial = local(6 * dof), local(dof * dof), local(dof), local(dof)
    for joint in range(dof):
        trial[joint] = q[joint]
    best, caution, setbacks = inf, 0.1, 0
    for _ in range(steps):
        error = pose_error(tool_jacobian(chain, trial, columns), target)
        x, y, z, u, v, w = error
        size = sqrt(x * x + y * y + z * z + weight * weight * (u * u + v * v + w * w))
        if size < best:
            stalled = size > 0.9999 * best
            best, setbacks = size, 0
            for joint in range(dof):
                q[joint] = trial[joint]
            if size < CONVERGED or stalled:
                break
            caution = max(0.3 * caution, 1e-3)
        elif setbacks >= 0:
            setbacks += 1
            if setbacks > patience:
                caution, setbacks, patience = 30.0 * caution, -1, 0
                if caution * best > 10.0:
                    break
                for joint in range(dof):
                    trial[joint] = q[joint]
                continue
        else:
            setbacks = 0
        damping = caution * size * size + _LEAST_DAMPING
        damped_step(columns, dof, error, weight, damping, factors, step)
        if bounded and _lock_joints_at_limits(chain, trial, step, columns):
            damped_step(columns, dof, error, weight, damping, factors, step)
        _take_step(chain, trial, step, bounded)
    return best


@kernel
def _lock_joints_at_limits(chain: Floats, q: Floats, step: Floats, columns: Floats) -> bool:
    """Zero the Jacobian column of each joint that ``step`` pushes against its limit; say if there is one."""
    locked = False
    for joint in range(int(chain[0])):
        lower, upper = chain[RECORD * joint + LOWER], chain[RECORD * joint + UPPER]
        if (q[joint] <= lower and step[joint] < 0.0) or (q[joint] >= upper and step[joint] > 0.0):
            store(columns, 6 * joint, (0.0, 0.0, 0.0, 0.0, 0.0, 0.0))
            locked = True
    return locked


@kernel
def _take_step(chain: Floats, q: Floats, step: Floats, bounded: bool) -> None:
    dof = int(chain[0])
    longest = _LONGEST_STEP
    for joint in range(dof):
        longest = max(longest, abs(step[joint]))
    for joint in range(dof):
        q[joint] += step[joint] * (_LONGEST_STEP / longest)
        if bounded:
            q[joint] = min(max(q[joint], chain[RECORD * joint + LOWER]), chain[RECORD * joint + UPPER])
