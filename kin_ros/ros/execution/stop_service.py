"""``kin_ros/stop``: it answers once the arm has been measured at rest, whoever was moving it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import rclpy.task
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from std_srvs.srv import Trigger

from kin_ros.control.arm import Arm
from kin_ros.control.halt import Halt
from kin_ros.control.move import Move

STOPPED = "the move was stopped by kin_ros/stop"


class StopService:
    """Serves the stop on the node's thread.

    Args:
        node: The server.
        arm: The arm.
        running_move: Returns the move that has the arm, if one has.
        on_request: Called for each request; it must see to it that `step` is called from then on.
    """

    def __init__(
        self, node: Node, arm: Arm, running_move: Callable[[], Move | None], on_request: Callable[[], None]
    ) -> None:
        self._arm = arm
        self._running_move = running_move
        self._on_request = on_request
        self._callers: list[Any] = []
        self._move: Move | None = None
        self._halt: Halt | None = None
        node.create_service(Trigger, "kin_ros/stop", self._serve, callback_group=ReentrantCallbackGroup())

    @property
    def is_stopping(self) -> bool:
        """Whether a request is waiting for its answer."""
        return bool(self._callers)

    def step(self) -> None:
        """Answer the requests if the stop is over."""
        move = self._move
        if not self._callers or (move is not None and not move.done):
            return
        if move is not None and move.supervisor is not None:
            supervisor = move.supervisor
            if supervisor.uncertainty:
                self._answer(False, str(move.error))
            elif supervisor.cancelled_because:
                how = f"by the controller's own cancel, with no ramp, as {supervisor.cancelled_because}"
                self._answer(True, f"the arm has stopped {how}")
            else:
                self._answer(True, "the arm has stopped")
            return
        # We have sent no move, but somebody else may have.
        if self._halt is None:
            self._halt = Halt(self._arm, [])
            self._halt.include_others()
        self._halt.step()
        if not self._halt.done:
            return
        if self._halt.uncertainty:
            self._answer(False, f"The arm may not have stopped: {self._halt.uncertainty}")
        elif self._halt.ended_other_motion:
            how = "by the controller's own cancel, with no ramp, as the motion was not kin_ros's"
            self._answer(True, f"the arm has stopped {how}")
        elif move is not None:
            self._answer(True, "the move was cancelled before it began")
        else:
            self._answer(True, "no move was running")

    async def _serve(self, request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        if not self._callers:
            self._move = self._running_move()
            if self._move is not None:
                self._move.stop(STOPPED, others_too=True)
        answer: Any = rclpy.task.Future()
        self._callers.append(answer)
        self._on_request()
        return await answer

    def _answer(self, success: bool, message: str) -> None:
        self._move = self._halt = None
        while self._callers:
            self._callers.pop().set_result(Trigger.Response(success=success, message=message))
