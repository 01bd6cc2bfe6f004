"""The guard: does the arm meet itself, the floor or a keep-out box? A check, not a safety function."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kin_ros.arrays import Array
from kin_ros.kinematics.checks import as_joints
from kin_ros.kinematics.collision_escape import escape
from kin_ros.kinematics.collision_path import RESOLUTION, TOUCHING, Collision, JointPath
from kin_ros.kinematics.collision_scene import Scene
from kin_ros.model.chain import RobotModel

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

__all__ = ["RESOLUTION", "CollisionChecker", "Contact"]

_FAR = 0.05  # m: `clearance` first looks for a gap below this.
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Contact:
    """Two parts that overlap.

    Attributes:
        index: The row of joint values where they do; along a path, the last row at or before that.
        parts: The names of the moving part and of what it meets.
        depth: The overlap there, in m.
        fraction: Along a path, how far from row ``index`` to the next, from 0 to 1.
        from_start: Whether the path starts in this contact and fails to back out of it.
    """

    index: int
    parts: tuple[str, str]
    depth: float
    fraction: float = 0.0
    from_start: bool = False

    def __str__(self) -> str:
        """Say what meets what, such as "forearm hits floor"."""
        depth = f" ({self.depth * 1000.0:.1f} mm deep)" if self.depth > RESOLUTION else ""
        return f"{self.parts[0]} hits {self.parts[1]}{depth}"


class CollisionChecker:
    """Checks joint values against a robot's capsules, floor and boxes. Threads may share one.

    Every method takes joint values ``Q`` of shape (N, n), or (n,) for one row.
    """

    def __init__(self, model: RobotModel) -> None:
        self._model = model
        self._scene = Scene(model)

    @property
    def active(self) -> bool:
        """Whether the robot has anything to check."""
        return bool(self._scene.pairs)

    def clearance(self, Q: ArrayLike) -> Array:
        """Return the (N,) smallest gap at each row in m: negative in contact, inf with nothing to check."""
        rows = self._rows(Q)
        clearance = np.empty(len(rows))
        for at in range(0, len(rows), _ROWS_AT_ONCE):
            batch = rows[at : at + _ROWS_AT_ONCE]
            least = self._scene.gaps(batch, _FAR).min(axis=1, initial=np.inf)
            understated = least > _FAR
            least[understated] = self._scene.gaps(batch[understated]).min(axis=1, initial=np.inf)
            clearance[at : at + _ROWS_AT_ONCE] = least
        return clearance

    def first_contact(self, Q: ArrayLike) -> Contact | None:
        """Return the deepest contact of the first row that has one. Nothing between rows is looked at."""
        rows = self._rows(Q)
        if not self.active:
            return None
        for at in range(0, len(rows), _ROWS_AT_ONCE):
            gaps = self._scene.gaps(rows[at : at + _ROWS_AT_ONCE], far=0.0)
            in_collision = gaps.min(axis=1) < -TOUCHING
            if in_collision.any():
                row = int(in_collision.argmax())
                pair = int(gaps[row].argmin())
                return self._contact(Collision(float(at + row), pair, float(gaps[row, pair])))
        return None

    def first_contact_along(self, Q: ArrayLike) -> Contact | None:
        """Return the first contact on the path that joins the rows by straight lines in joint space.

        The rows may be any distance apart. So that an arm can be freed, parts that overlap at the first row
        may back out, by the rule of `kin_ros.kinematics.collision_escape`. From there on they count again.
        """
        rows = self._rows(Q)
        if not self.active or len(rows) < 2:
            return self.first_contact(rows)
        path = JointPath(rows, self._scene)
        counts_from = np.zeros(len(self._scene.pairs))
        collisions = []
        for pair in path.overlapping_at_start():
            outcome = escape(path, pair)
            if isinstance(outcome, Collision):
                collisions.append(outcome)
                counts_from[pair] = path.end
            else:
                counts_from[pair] = outcome
        new = path.first_collision(counts_from)
        if new:
            collisions.append(new)
        if not collisions:
            return None
        first = min(collisions, key=lambda found: (found.place, found.gap))
        return self._contact(first, from_start=first is not new)

    def _rows(self, Q: ArrayLike) -> Array:
        return np.atleast_2d(as_joints(self._model, Q, "joints", many=True))

    def _contact(self, collision: Collision, from_start: bool = False) -> Contact:
        place, pair, gap = collision
        return Contact(int(place), self._scene.pairs[pair], -gap, place % 1.0, from_start)
