"""The nodes, each in a process of its own: the IK service's round trip, and their use of the processor."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

import numpy as np

from benchmarks import programs
from benchmarks.timing import Row
from kin_ros import Robot, ros

CALLS = 2000
WATCHED_FOR = 10.0
EMPTY_SERVICE = """
import contextlib, rclpy
from kin_ros_interfaces.srv import SolveIK
rclpy.init()
node = rclpy.create_node("empty")
node.create_service(SolveIK, "empty", lambda request, response: response)
with contextlib.suppress(BaseException):
    rclpy.spin(node)
"""


def round_trip() -> Row:
    """Return the median call of our service and of an empty one. They take turns, from one plain client."""
    from kin_ros_interfaces.srv import SolveIK
    from rclpy.executors import SingleThreadedExecutor
    from rclpy.node import Node

    from kin_ros.ros.common.messages import pose_message
    from kin_ros.ros.common.runtime import private_context

    robot = Robot.load("ur5e")
    Q = np.random.default_rng(0).uniform(-np.pi, np.pi, (CALLS, robot.dof))
    requests = [SolveIK.Request(pose=pose_message(robot.fk(q), "base"), seed=q.tolist()) for q in Q]
    with programs.program(EMPTY_SERVICE), private_context() as context:
        node, executor = Node("benchmark", context=context), SingleThreadedExecutor(context=context)
        executor.add_node(node)
        clients = [node.create_client(SolveIK, name) for name in ("kin_ros/ik", "empty")]

        def call(client: Any, request: Any) -> tuple[float, Any]:
            start = time.perf_counter()
            answer = client.call_async(request)
            executor.spin_until_future_complete(answer, 5.0)
            return time.perf_counter() - start, answer.result()

        for client in clients:
            client.wait_for_service(programs.START_UP_TIME)
            call(client, requests[0])
        ours, theirs = zip(*([call(client, request) for client in clients] for request in requests))
        executor.shutdown()
        node.destroy_node()
    solved = np.mean([np.allclose(reply.positions, q, atol=1e-6) for (_, reply), q in zip(ours, Q)])
    medians = [float(np.median([seconds for seconds, _ in calls])) for calls in (ours, theirs)]
    return Row("IK service round trip", medians[0], "an empty service", medians[1], 1.3, solved=(solved,))


def joint_state_rate() -> Row:
    """Return the rate at which the simulator's joint states arrive."""
    from sensor_msgs.msg import JointState

    from kin_ros.ros.client.connection import Connection
    from kin_ros.ros.common.polling import PolledTopic

    with closing(Connection("", 10.0)) as connection:
        topic = connection.run(PolledTopic, connection.node, JointState, "joint_states", 1000)
        time.sleep(4.0)
        sent = [taken.received for taken in connection.run(topic.take)]
    return Row("`sim_controller`, joint states when set to 500 Hz", 1.0 / np.diff(sent).mean(), unit="Hz")


def processor_use(state: str, process_ids: dict[str, int], work: Callable[[], object]) -> Iterator[Row]:
    """Yield each node's share of one core while ``work`` runs."""
    before = {name: programs.processor_seconds(pid) for name, pid in process_ids.items()}
    start = time.perf_counter()
    work()
    used = {name: programs.processor_seconds(pid) - before[name] for name, pid in process_ids.items()}
    elapsed = time.perf_counter() - start
    for name, seconds in used.items():
        yield Row(f"`{name}`, {state}", 100 * seconds / elapsed, unit="% of a core")


def rows() -> Iterator[Row]:
    """Yield the nodes' rows."""
    programs.start_ros()
    wait = partial(time.sleep, WATCHED_FOR)
    with ExitStack() as stack:
        running = {name: stack.enter_context(programs.node(name)) for name in programs.SERVERS}
        ros.Client(timeout=programs.START_UP_TIME).close()
        yield round_trip()
        yield from processor_use("idle", running, wait)

        simulator = programs.node("sim_controller", *programs.AS_THE_DRIVER)
        running["sim_controller"] = stack.enter_context(simulator)
        arm = stack.enter_context(ros.Client(timeout=programs.START_UP_TIME))
        arm.move_j(arm.joints + 0.01)
        yield joint_state_rate()
        yield from processor_use("joint states at 500 Hz", running, wait)
        move = partial(arm.move_j, arm.joints + 0.3, duration=WATCHED_FOR)
        yield from processor_use("at 500 Hz during a move", running, move)
