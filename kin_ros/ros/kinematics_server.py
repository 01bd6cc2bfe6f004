"""The node behind the ``kin_ros/fk`` and ``kin_ros/ik`` services."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from kin_ros_interfaces.msg import IkSolution, Status
from kin_ros_interfaces.srv import SolveFK, SolveIK

from kin_ros.arrays import Array
from kin_ros.errors import ExecutionError
from kin_ros.robot import Robot
from kin_ros.ros.common.frames import Frames
from kin_ros.ros.common.joint_states import JointStates
from kin_ros.ros.common.messages import (
    doubt_about_quaternion,
    floats,
    joints_from_message,
    pose_from_message,
    pose_message,
)
from kin_ros.ros.common.node import ArmNode
from kin_ros.ros.common.runtime import Spinner
from kin_ros.ros.common.service_thread import ServiceThread
from kin_ros.ros.common.status import status_of
from kin_ros.ros.settings import KinematicsSettings
from kin_ros.spatial import invert


class KinematicsServer(ArmNode[KinematicsSettings]):
    """Answers FK and IK requests. ``options`` go to rclpy's ``Node``."""

    def __init__(self, **options: Any) -> None:
        super().__init__("kinematics_server", KinematicsSettings, **options)
        self._robot = self.compiled_robot(Robot.compile)
        self._frames = Frames(self, self._robot)
        self._states = JointStates(self, self.model)
        self._answered = 0
        services = {
            "kin_ros/fk": (SolveFK, partial(self._answer, self._forward)),
            "kin_ros/ik": (SolveIK, partial(self._answer, self._inverse)),
        }
        self._answering = ServiceThread(self, services)
        self.get_logger().info(f"FK and IK of {self.model.name} are ready ({self._robot.solver})")

    def health(self) -> str:
        return f"{self._answered} requests answered"

    def wind_down(self, spinner: Spinner) -> None:
        self._answering.close()
        spinner.submit(self._frames.close).result()

    def _answer(self, solve: Callable[[Any, Any], None], request: Any, response: Any) -> Any:
        self._answered += 1
        try:
            solve(request, response)
            response.status.code = Status.OK
        except Exception as error:
            response.status = status_of(error, self)
        return response

    def _forward(self, request: SolveFK.Request, response: SolveFK.Response) -> None:
        header = response.pose.header
        header.frame_id = request.frame_id or self.model.base_frame
        self._frames.require_possible(header)
        if request.positions or request.joint_names:
            q = joints_from_message(self.model, request.positions, request.joint_names, "positions")
        else:
            q = self._measured()
        pose = self._robot.fk(q)
        if not self._frames.is_base(header):
            pose = invert(self._frames.pose_in_base(header, lambda: q)) @ pose
        response.pose = pose_message(pose, header.frame_id, self.get_clock().now().to_msg())

    def _inverse(self, request: SolveIK.Request, response: SolveIK.Response) -> None:
        response.joint_names = self._robot.joint_names
        pose = pose_from_message(request.pose.pose, position_only=request.position_only)
        if not request.position_only:
            response.status.message = doubt_about_quaternion(request.pose.pose.orientation)
        if not self._frames.is_base(request.pose.header):
            pose = self._frames.pose_in_base(request.pose.header, self._measured) @ pose
        solutions = self._robot.ik_solutions(
            pose[:3, 3] if request.position_only else pose,
            request.seed or self._measured_or_home(),
            configuration=request.configuration,
            limits=not request.ignore_limits,
        )
        response.positions = floats(solutions[0].positions)
        response.solutions = [
            IkSolution(
                positions=floats(solution.positions),
                configuration=solution.configuration,
                singular=solution.singular,
                within_limits=solution.within_limits,
                approximate=solution.approximate,
            )
            for solution in solutions
        ]

    def _measured(self) -> Array:
        return self._states.fresh(self.settings.joint_state_timeout).positions

    def _measured_or_home(self) -> Array:
        try:
            return self._measured()
        except ExecutionError:
            return self._robot.home
