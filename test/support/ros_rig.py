"""Real nodes to test against, and a bare rclpy peer that talks to them without kin_ros's client."""

import itertools
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import numpy as np
from action_msgs.msg import GoalInfo
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.srv import SetParameters
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.parameter import Parameter
from scipy.spatial.transform import Rotation
from unique_identifier_msgs.msg import UUID

from kin_ros.ros.common.node import running
from kin_ros.ros.common.runtime import Spinner, private_context

H = np.array([0.0, -math.pi / 2, math.pi / 2, -math.pi / 2, -math.pi / 2, 0.0])
UR_JOINTS = [
    f"{part}_joint" for part in ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")
]
NODES = ("sim_controller", "state_publisher", "kinematics_server", "trajectory_server")
PATIENCE = 60.0
"""Seconds for anything that should simply happen, on a busy machine."""

PATIENT = {"wait_timeout": 60, "settle_time": 20, "stall_timeout": 20, "joint_state_timeout": 10}
ALONE = {**PATIENT, "discovery_time": 0.5}  # In a namespace that is known to be empty.
"""Parameters under which a busy machine does not pass for a fault."""

_numbers = itertools.count()


def new_namespace():
    return f"/test_{next(_numbers)}"


def wait_for(condition, timeout=PATIENCE):
    """Return the first true value of ``condition()``."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout} s"
        time.sleep(0.005)
    return value


def turned(q, joint, angle):
    q = np.array(q)
    q[joint] += angle
    return q


def stamped(xyz, quaternion=(0.0, 0.0, 0.0, 1.0), frame="base"):
    message = PoseStamped()
    message.header.frame_id = frame
    p, o = message.pose.position, message.pose.orientation
    p.x, p.y, p.z = map(float, xyz)
    o.x, o.y, o.z, o.w = map(float, quaternion)
    return message


def matrix(position, orientation):
    T = np.eye(4)
    T[:3, :3] = Rotation.from_quat([orientation.x, orientation.y, orientation.z, orientation.w]).as_matrix()
    T[:3, 3] = position.x, position.y, position.z
    return T


def pose_of(message):
    return matrix(message.pose.position, message.pose.orientation)


@contextmanager
def nodes(namespace, *node_types, **parameters):
    """Run some of the nodes in this process."""
    overrides = [Parameter(name, value=value) for name, value in parameters.items()]
    with ExitStack() as stack:
        context = stack.enter_context(private_context())
        for node_type in node_types:
            stack.enter_context(
                running(node_type(context=context, namespace=namespace, parameter_overrides=overrides))
            )
        yield


class NodeProcess:
    """One node as its own program. Its kernels stay uncompiled, so that it starts at once."""

    def __init__(self, name, namespace, **parameters):
        arguments = ["--ros-args", "-r", f"__ns:={namespace}"]
        for key, value in parameters.items():
            arguments += ["-p", f"{key}:={value}"]
        program = f"import sys; from kin_ros.ros.main import {name}; sys.exit({name}())"
        self._log = tempfile.TemporaryFile("w+")  # noqa: SIM115
        self.process = subprocess.Popen(
            [sys.executable, "-c", program, *arguments],
            stdout=self._log,
            stderr=self._log,
            env={**os.environ, "KIN_ROS_JIT": "0"},
        )

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.terminate()
        try:
            self.process.wait(10)
        finally:
            self.process.kill()
            self._log.close()

    def send(self, number=signal.SIGINT):
        self.process.send_signal(number)

    def ending(self):
        """Wait for it to exit, and return its exit status and all that it printed."""
        status = self.process.wait(PATIENCE)
        self._log.seek(0)
        return status, self._log.read()


@contextmanager
def programs(namespace, *names, **parameters):
    """Run nodes as programs, and yield them by name."""
    with ExitStack() as stack:
        yield {name: stack.enter_context(NodeProcess(name, namespace, **parameters)) for name in names}


@contextmanager
def repeating(function, period=0.01):
    """Keep calling ``function`` on another thread."""
    over = threading.Event()

    def repeat():
        while not over.wait(period):
            function()

    with ThreadPoolExecutor(1) as pool:
        calls = pool.submit(repeat)
        try:
            yield
        finally:
            over.set()
        calls.result()


class Goal:
    """An accepted or rejected goal, with the feedback so far."""

    def __init__(self, peer, client, request):
        self._peer, self.feedback = peer, []
        answer = peer.run(
            client.send_goal_async, request, lambda message: self.feedback.append(message.feedback)
        )
        wait_for(answer.done)
        self._handle = answer.result()
        self.accepted = self._handle.accepted
        self._ending = peer.run(self._handle.get_result_async) if self.accepted else None

    def done(self):
        return self._ending.done()

    def reach(self, progress):
        wait_for(lambda: self.done() or (self.feedback and self.feedback[-1].progress >= progress))
        assert not self.done(), self.result.status

    def cancel(self):
        answer = self._peer.run(self._handle.cancel_goal_async)
        wait_for(answer.done)
        assert answer.result().goals_canceling

    @property
    def result(self):
        wait_for(self.done)
        return self._ending.result().result

    @property
    def state(self):
        wait_for(self.done)
        return self._ending.result().status


class Peer:
    """Another node in the graph, on a context of its own."""

    def __init__(self, namespace):
        self.namespace = namespace
        self._stack, self._clients = ExitStack(), {}
        self.node = Node("peer", namespace=namespace, context=self._stack.enter_context(private_context()))
        self._stack.callback(self.node.destroy_node)
        self._stack.callback(
            lambda: [c.destroy() for c in self._clients.values() if isinstance(c, ActionClient)]
        )
        self._spinner = Spinner(self.node)
        self._stack.callback(self._spinner.close)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._stack.close()

    def run(self, function, *arguments):
        return self._spinner.submit(function, *arguments).result(PATIENCE)

    def call(self, kind, name, **fields):
        if name not in self._clients:
            self._clients[name] = self.run(self.node.create_client, kind, name)
        client = self._clients[name]
        wait_for(client.service_is_ready)
        answers, began = [], time.monotonic()

        def answered():
            if time.monotonic() - began >= 2.0 * len(answers):  # DDS may drop one during discovery.
                answers.append(self.run(client.call_async, kind.Request(**fields)))
            return [answer for answer in answers if answer.done()]

        return wait_for(answered)[0].result()

    def send(self, kind, name, **fields):
        if name not in self._clients:
            self._clients[name] = self.run(ActionClient, self.node, kind, name)
            # An answer to this later client shows that the server has discovered the one above.
            self.call(
                CancelGoal, f"{name}/_action/cancel_goal", goal_info=GoalInfo(goal_id=UUID(uuid=[1] * 16))
            )
        wait_for(self._clients[name].server_is_ready)
        return Goal(self, self._clients[name], kind.Goal(**fields))

    def set(self, node, **values):
        """Set a node's parameters, and return the reasons for any refusals."""
        parameters = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        results = self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results
        return [result.reason for result in results if not result.successful]

    @contextmanager
    def listening(self, kind, topic, profile=1000):
        """Yield a list that the topic's messages are added to."""
        messages = []
        subscription = self.run(self.node.create_subscription, kind, topic, messages.append, profile)
        try:
            yield messages
        finally:
            self.run(self.node.destroy_subscription, subscription)
