"""The joints of a simulated arm, which follow their position commands late and are measured with noise.

The lag L is split into a dead time of 2/7·L and a first-order lag with the time constant T = 5/7·L, so that
28 ms is 8 ms and 20 ms. In each cycle of length h, with u the command from one dead time ago,

    q <- q + (u - q)·(1 - exp(-h / T)).

At constant speed the arm is then about L behind its command.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from kin_ros.arrays import Array
from kin_ros.motion.hermite import Flags

_DEAD_TIME_SHARE = 2.0 / 7.0


class Servo:
    """Follows one command a cycle.

    Attributes:
        positions: (n,) where the joints are.
        velocities: (n,) how fast they moved in the last cycle.
        measured: (n,) their positions as the encoders read them.
        lag: In s; 0 for joints that are wherever they are commanded.
        noise: The encoders' standard deviation, (n,) in rad or m; None for exact ones.
        stuck: (n,) which joints do not move; None if all do.
    """

    def __init__(self, positions: Array, seed: int = 0) -> None:
        self.lag = 0.0
        self.noise: Array | None = None
        self.stuck: Flags | None = None
        self._random = np.random.default_rng(seed)
        self.place(positions)

    def place(self, positions: Array) -> None:
        """Put the joints at (n,) ``positions``, at rest."""
        self.positions = self.measured = positions
        self.velocities = np.zeros_like(positions)
        self._commands = deque([positions])

    def follow(self, command: Array, period: float) -> None:
        """Move for ``period`` seconds under the (n,) position ``command``."""
        self._commands.append(command)
        while len(self._commands) > 1 + round(_DEAD_TIME_SHARE * self.lag / period):
            self._commands.popleft()
        positions = self._commands[0]
        if self.lag:
            remaining = math.exp(-period / ((1.0 - _DEAD_TIME_SHARE) * self.lag))
            positions = positions + (self.positions - positions) * remaining
        if self.stuck is not None:
            positions = np.where(self.stuck, self.positions, positions)
        self.velocities = (positions - self.positions) / period
        self.positions = self.measured = positions
        if self.noise is not None:
            self.measured = positions + self.noise * self._random.standard_normal(len(positions))
