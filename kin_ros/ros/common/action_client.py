"""An action client for a node that runs for months."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from rclpy.action import ActionClient


class TidyActionClient(ActionClient):
    """Keeps nothing of an ended goal. Use it from one thread.

    rclpy 9.1.2 registers two futures for each goal and drops one. Every later message walks the others.
    Humble's registers the future of each cancel twice, and drops it once.
    """

    _newest_futures: Sequence[Any] = ()

    on_status: Callable[[Any], None] | None = None
    """Is shown each list of the server's goals, which rclpy keeps to itself."""

    async def execute(self, taken_data: Any) -> None:
        await super().execute(taken_data)
        if self.on_status is not None and "status" in taken_data:
            self.on_status(taken_data["status"].status_list)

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
