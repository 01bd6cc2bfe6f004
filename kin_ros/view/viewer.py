"""The browser view: ties the panel and the scene to an arm."""

from __future__ import annotations

import queue
import threading
import time
from typing import TYPE_CHECKING, Any

import numpy as np

from kin_ros import spatial
from kin_ros.errors import KinRosError
from kin_ros.kinematics.collision import CollisionChecker
from kin_ros.motion import Joints
from kin_ros.view.arms import KINDS, LibraryArm
from kin_ros.view.panel import Panel
from kin_ros.view.scene import Scene
from kin_ros.view.server import LocalServer
from kin_ros.view.target import Branches, default_branch, sort_branches

if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine

    from kin_ros.arrays import Array
    from kin_ros.view.arms import Arm, Kind

FRAME_PERIOD = 1 / 30
QUIET_BEFORE_PREVIEW = 0.15
"""Seconds without a change after which the paths are planned, so that dragging stays smooth."""

SAME_JOINTS = 1e-3


class Viewer:
    """Serves the view of ``arm`` for as long as it is entered as a context manager.

    One thread handles the edits and clicks, in the order they were made, so a move always goes to the
    target set before it. Another follows the arm, a third runs the move, and Stop waits for none of them.
    """

    def __init__(self, arm: Arm, *, port: int) -> None:
        self._arm, self._robot = arm, arm.robot
        self._guard = CollisionChecker(arm.robot.model)
        self._q, self._mode = arm.joints(), arm.mode()
        self._server = LocalServer(port, label=arm.robot.name)
        self.url = self._server.url
        self._scene = Scene(self._server, arm.robot)
        self._panel = Panel(self._server.gui, arm.robot, arm.speeds())
        self._target = arm.robot.fk(self._q)
        self._branches = Branches({}, [], "")
        self._goal: Array | None = None
        self._wish: Array | None = None  # joints that the user picked, which later targets stay near
        self._events: queue.SimpleQueue[tuple[str, float]] = queue.SimpleQueue()
        self._stopped_at = 0.0
        self._idle, self._closing = threading.Event(), threading.Event()
        self._idle.set()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._follow, self._handle)]
        self._connect()

    def __enter__(self) -> Viewer:
        self._edit("Present pose")
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        if not self._idle.is_set():
            self._stop()
        for thread in self._threads:
            thread.join(timeout=2)
        self._server.stop()

    def _connect(self) -> None:
        def post(name: str | None = None) -> Callable[[Any], Coroutine[Any, Any, None]]:
            async def callback(event: Any) -> None:  # viser runs coroutines in order, and functions in any
                if event.client_id is not None:  # None: we set the value ourselves
                    self._events.put((name or event.target.value, time.monotonic()))

            return callback

        panel = self._panel
        self._scene.gizmo.on_update(post("gizmo"))
        panel.position.on_update(post("position"))
        panel.rpy.on_update(post("rpy"))
        panel.branch.on_update(post("branch"))
        panel.shortcuts.on_click(post())
        for slider in panel.sliders:
            slider.on_update(post("sliders"))
        for setting in (panel.position_only, panel.show_all, panel.scale, panel.speed):
            setting.on_update(post("setting"))
        for kind, button in panel.moves.items():
            button.on_click(post(kind))
        panel.stop.on_click(lambda _: self._stop())

    def _follow(self) -> None:
        """Keep the drawing of the arm, its readout and its mode up to date."""
        drawn, settled, asked_at = None, self._q, 0.0
        while not self._closing.wait(FRAME_PERIOD):
            try:
                self._q = q = self._arm.joints()
                if time.monotonic() - asked_at > 1:
                    self._mode, asked_at = self._arm.mode(), time.monotonic()
                    self._panel.show_mode(self._mode)
            except KinRosError as error:
                self._panel.show_lost(str(error))
                drawn = None
                continue
            if drawn is None or not np.array_equal(q, drawn):
                with self._server.atomic():
                    self._scene.arm.show(q)
                    self._panel.show_state(q)
                drawn = q
            if not np.allclose(q, settled, rtol=0, atol=SAME_JOINTS):
                settled = q
                self._events.put(("arm", time.monotonic()))

    def _handle(self) -> None:
        stale = True
        while not self._closing.is_set():
            try:
                events = [self._events.get(timeout=QUIET_BEFORE_PREVIEW)]
            except queue.Empty:
                if stale and self._idle.is_set():
                    self._solve()
                    self._preview()
                    stale = False
                continue
            while not self._events.empty():
                events.append(self._events.get())
            stale = True
            for (name, when), (following, _) in zip(events, [*events[1:], ("", 0.0)], strict=True):
                if name in KINDS:
                    self._start_move(name, when)
                elif name not in ("arm", following):  # of a run of drags only the last counts
                    self._edit(name)
            self._enable_buttons()

    def _edit(self, source: str) -> None:
        """Take the target from the control that was used, and bring the others into line."""
        panel, T = self._panel, self._target
        try:
            if source == "gizmo":
                T = self._scene.target
            elif source == "position":
                T = spatial.pose_from_xyz_rotation(panel.position.value, T[:3, :3])
            elif source == "rpy":
                T = spatial.pose_from_xyz_rpy(T[:3, 3], np.radians(panel.rpy.value))
            elif source == "branch":
                self._wish = self._branches.usable.get(panel.branch.value)
            elif source != "setting":
                self._wish = {"sliders": panel.read_joints(), "Home": self._robot.home}.get(source)
                T = self._robot.fk(self._q if self._wish is None else self._wish)
        except KinRosError as error:
            self._goal = None
            panel.branches.say(str(error), bad=True)
            return
        if source == "sliders" and isinstance(self._arm, LibraryArm) and self._idle.is_set():
            self._q = panel.read_joints()
            self._arm.place(self._q)
        self._target = T
        if source != "gizmo":
            self._scene.target = T
        if source not in ("position", "rpy"):
            panel.show_target(T)
        for kind in KINDS if self._idle.is_set() else ():
            self._scene.show_path(kind, None)
        self._solve()

    def _solve(self) -> None:
        """Find the target's branches, choose the goal among them, and show them."""
        panel, seed = self._panel, self._q if self._wish is None else self._wish
        target = self._target[:3, 3] if panel.position_only.value else self._target
        self._branches = branches = sort_branches(self._robot, self._guard, target, seed)
        chosen, summary = next(iter(branches.usable), None), branches.summary
        if chosen is not None and self._wish is None:
            chosen, refusal = default_branch(
                self._robot, self._q, self._target, panel.position_only.value, branches
            )
            summary = refusal or summary
        self._goal = goal = None if chosen is None else branches.usable[chosen]
        others = [q for label, q in branches.usable.items() if label != chosen]
        with self._server.atomic():
            self._scene.goal.show(None if goal is None or self._is_at(goal) else goal)
            for role, joint_values in (("usable", others), ("refused", branches.refused)):
                self._scene.show_branches(role, joint_values if panel.show_all.value else [])
            panel.show_branches(sorted(branches.usable), chosen)
            panel.branches.say(summary, bad=goal is None)
            if goal is not None and not np.allclose(goal, panel.read_joints(), rtol=0, atol=1e-9):
                panel.show_joints(goal)

    def _is_at(self, q: Array) -> bool:
        return bool(np.allclose(q, self._q, rtol=0, atol=SAME_JOINTS))

    def _move_target(self, kind: Kind) -> Array | Joints | None:
        """A line goes to the pose, on whatever branch it arrives, unless the user has picked one."""
        to_pose = kind == "moveL" and self._wish is None
        if self._goal is None:
            return None
        return self._target if to_pose else Joints(self._goal)

    def _preview(self) -> None:
        for kind in KINDS:
            target, move, text = self._move_target(kind), None, ""
            if target is not None and self._goal is not None and not self._is_at(self._goal):
                try:
                    move = self._arm.plan(kind, target, **self._panel.keywords(kind))
                    notes = move.notes or ["slowed for a joint"] * move.slowed
                    text = ", ".join([f"{kind} takes {move.duration:.2f} s", *notes])
                except KinRosError as error:
                    text = f"No {kind}: {error}"
            self._scene.show_path(kind, move)
            self._panel.previews[kind].say(text, bad=move is None)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        for button in self._panel.moves.values():
            button.disabled = self._goal is None or self._mode == "watching" or not self._idle.is_set()

    def _start_move(self, kind: Kind, clicked_at: float) -> None:
        target = self._move_target(kind)
        if target is None or not self._idle.is_set():
            return
        self._idle.clear()
        if clicked_at <= self._stopped_at or self._closing.is_set():  # Stop overtook it in the queue
            self._idle.set()
            return
        self._panel.outcome.say(f"{kind} is running")
        self._panel.stop_outcome.say("")
        keywords = self._panel.keywords(kind)
        threading.Thread(target=self._move, args=(kind, target, keywords), daemon=True).start()

    def _move(self, kind: Kind, target: Array | Joints, keywords: dict[str, Any]) -> None:
        try:
            self._arm.move(kind, target, **keywords)
            self._panel.outcome.say(f"{kind} arrived")
        except KinRosError as error:
            stopped = getattr(error, "status", None) == "CANCELED"
            self._panel.outcome.say(
                f"{kind} stopped" if stopped else f"{kind} failed: {error}", bad=not stopped
            )
        finally:
            self._idle.set()
            self._events.put(("arm", time.monotonic()))

    def _stop(self) -> None:
        self._stopped_at = time.monotonic()
        try:
            how = self._arm.stop()
            while not self._idle.wait(0.1):  # our own goal may still have been on its way
                how = self._arm.stop()
            self._panel.stop_outcome.say(how)
        except KinRosError as error:
            self._panel.stop_outcome.say(f"Stop failed: {error}", bad=True)
