"""Ending on Ctrl-C, a kill or a closed terminal without cutting short the stop of the arm."""

from __future__ import annotations

import signal
import time
from typing import Any


class StopSignals:
    """While open, a stop signal raises KeyboardInterrupt, until `wait` is called.

    From then on it only ends that wait, so that a second Ctrl-C cannot break into the shutdown. A launch
    file always sends a second one.
    """

    def __init__(self) -> None:
        self._received = False
        self._waiting = False
        self._before: dict[int, Any] = {}

    def __enter__(self) -> StopSignals:
        numbers = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # As under nohup.
            numbers.append(signal.SIGHUP)
        self._before = {number: signal.signal(number, self._receive) for number in numbers}
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler or signal.SIG_DFL)

    def wait(self) -> None:
        """Block until a stop signal has come."""
        self._waiting = True
        while not self._received:
            time.sleep(0.1)

    def _receive(self, number: int, frame: object) -> None:
        self._received = True
        if not self._waiting:
            raise KeyboardInterrupt
