"""Fail if a server compiles or loads a kernel once it is advertised: ``python ros_compilations.py ROBOT``.

It needs a process of its own, in which no earlier test has compiled anything.
"""

import os
import sys
import threading
import traceback
from contextlib import suppress

import numpy as np
from kin_ros_interfaces.srv import SolveIK
from numba.core import event
from ros_moves import fk
from ros_rig import Peer, nodes, stamped

from kin_ros import KinRosError, Waypoint
from kin_ros.ros import Client
from kin_ros.ros.kinematics_server import KinematicsServer
from kin_ros.ros.sim_controller import SimController
from kin_ros.ros.trajectory_server import TrajectoryServer


class Compilations(event.Listener):
    """Notes each time that Numba takes its lock, before or after a service is in the graph."""

    def __init__(self, peer, service):
        self.before, self.after, self.client_thread = 0, [], None
        self._node, self._service = peer.node, f"{peer.namespace}/{service}"

    def on_start(self, event):
        if threading.current_thread() is self.client_thread:
            return
        if self._service in dict(self._node.get_service_names_and_types()):
            self.after.append("".join(traceback.format_stack()))
        else:
            self.before += 1

    def on_end(self, event):
        pass


def ask(peer):
    dof = len(peer.call(SolveIK, "kin_ros/ik").joint_names)
    for q in (np.zeros(dof), np.full(dof, 0.4)):
        pose = fk(peer, q).pose
        fk(peer, q, frame_id="tcp")
        for fields in ({}, {"position_only": True}, {"ignore_limits": True}, {"configuration": "up"}):
            peer.call(SolveIK, "kin_ros/ik", pose=pose, seed=q.tolist(), **fields)
            peer.call(SolveIK, "kin_ros/ik", pose=stamped((9, 0, 0), frame=""), **fields)


def move(peer):
    with Client(peer.namespace, timeout=600) as arm:
        home = arm.robot.home
        near, far = arm.robot.fk(home + 0.05), arm.robot.fk(home + 0.1)
        beyond, opposite = far.copy(), far.copy()
        beyond[0, 3], opposite[:2, 3] = 9.0, -0.99 * far[:2, 3]
        path = [Waypoint(near, blend_radius=0.005), Waypoint(home, "circular", via=far + 0.01)]
        for position_only in (False, True):
            for target in (near, beyond, opposite, np.zeros_like(home), home + 1.5):
                for plan in (arm.move_j, arm.move_l):
                    with suppress(KinRosError):
                        plan(target, plan_only=True, position_only=position_only)
            with suppress(KinRosError):
                arm.move_path([*path, Waypoint(far, "joint")], plan_only=True, position_only=position_only)
        with suppress(KinRosError):
            arm.move_j(home + 0.2, duration=5, on_progress=lambda now: now.fraction > 0.02 and arm.stop())


if __name__ == "__main__":
    os.environ.pop("KIN_ROS_JIT", None)
    for node_types, service, use in (
        ([KinematicsServer], "kin_ros/fk", ask),
        ([SimController, TrajectoryServer], "kin_ros/move_j/_action/send_goal", move),
    ):
        with Peer(f"/compiling_{use.__name__}") as peer:
            seen = Compilations(peer, service)
            with (
                event.install_listener("numba:compiler_lock", seen),
                nodes(peer.namespace, *node_types, robot=sys.argv[1]),
            ):
                seen.client_thread = threading.current_thread()
                use(peer)
        assert seen.before
        assert not seen.after, seen.after[0]
