"""An action client for a node that runs for months."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from rclpy.action import ActionClient


class TidyActionClient(ActionClient):
    """Keeps nothing of an ended goal. Use it from one thread.

    rclpy 9.1.2 registers two futures for each goal and drops one. Every later message walks the others.
    Humble's registers the future of each cancel twice, and drops it once.
    """

    _newest_futures: Sequence[Any] = ()

    def add_future(self, future: Any) -> None:
        if future in self._newest_futures:
            return
        self._newest_futures = (*self._newest_futures[-1:], future)
        super().add_future(future)

    def send_goal_async(self, *arguments: Any, **keywords: Any) -> Any:
        self._newest_futures = ()
        answer = super().send_goal_async(*arguments, **keywords)
        orphans: Sequence[Any] = self._newest_futures[:-1]
        for orphan in orphans:
            self.remove_future(orphan)
        return answer
