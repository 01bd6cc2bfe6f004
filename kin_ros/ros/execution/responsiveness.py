"""Keeping Python's other threads and its garbage collector from holding up a stop."""

from __future__ import annotations

import gc
import sys
import threading

_SWITCH_INTERVAL = 2e-4
"""Seconds that a busy thread may keep the interpreter's lock. A stop needs that lock a dozen times, which the
default of 5 ms would make too slow."""

_NEVER = 2**30


class _Responsiveness:
    """The settings belong to the whole process, so they hold while any of its servers has a move.

    A full collection stops every thread, for a third of a second beside a path of 10,000 waypoints. It is put
    off; the quick collections of young objects go on.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._owners: set[object] = set()
        self._usual_interval = sys.getswitchinterval()
        self._usual_thresholds = gc.get_threshold()

    def require(self, owner: object, needed: bool) -> None:
        """Say whether ``owner`` has an arm in motion now."""
        with self._lock:
            was_needed = bool(self._owners)
            (self._owners.add if needed else self._owners.discard)(owner)
            if self._owners and not was_needed:
                self._usual_interval = sys.getswitchinterval()
                self._usual_thresholds = gc.get_threshold()
                sys.setswitchinterval(_SWITCH_INTERVAL)
                gc.set_threshold(*self._usual_thresholds[:2], _NEVER)
            elif was_needed and not self._owners:
                sys.setswitchinterval(self._usual_interval)
                gc.set_threshold(*self._usual_thresholds)


RESPONSIVENESS = _Responsiveness()
