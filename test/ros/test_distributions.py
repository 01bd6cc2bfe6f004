"""What differs between the distributions' rclpy and middleware."""

import ast
import os
from pathlib import Path

import pytest
from rclpy.action import ActionClient, ActionServer
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from sensor_msgs.msg import JointState

import kin_ros
from kin_ros.ros.common.polling import arrival_time

pytestmark = pytest.mark.ros

BASES = {
    "Node": Node,
    "ArmNode": Node,
    "ActionClient": ActionClient,
    "ActionServer": ActionServer,
    "ReentrantCallbackGroup": ReentrantCallbackGroup,
}
ONLY_IN_HUMBLE = {"_set_parameters"}
MEANT = {"__init__", "add_future", "send_goal_async", "take_data", "can_execute", "execute"}


def names_set_by(definition):
    """Return the methods and attributes that a class's source defines."""
    methods = {
        node.name for node in definition.body if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef))
    }
    stored = [
        n for n in ast.walk(definition) if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)
    ]
    return methods | {node.attr for node in stored if ast.unparse(node.value) == "self"}


def classes_in(path):
    return [
        node
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    ]


def names_of(base):
    """Return what an rclpy class has, the attributes of its instances included."""
    names = set(dir(base)) | ONLY_IN_HUMBLE
    for kind in base.__mro__:
        if kind.__module__.startswith("rclpy"):
            source = Path(__import__(kind.__module__, fromlist=["_"]).__file__)
            names |= {name for c in classes_in(source) if c.name == kind.__name__ for name in names_set_by(c)}
    return names


def test_no_subclass_hides_a_name_of_rclpy_by_accident():
    hidden = {}
    for path in Path(kin_ros.__file__).parent.rglob("*.py"):
        for definition in classes_in(path):
            for base in definition.bases:
                if kind := BASES.get(ast.unparse(base).partition("[")[0]):
                    hidden[definition.name] = (names_set_by(definition) & names_of(kind)) - MEANT
    assert {"ArmNode", "TrajectoryServer", "SimController", "TidyActionClient"} <= hidden.keys()
    assert {name: names for name, names in hidden.items() if names} == {}


def test_the_tests_check_the_types_of_fields_as_humble_does():
    assert os.environ["ROS_PYTHON_CHECK_FIELDS"] == "1"
    with pytest.raises((AssertionError, TypeError)):
        JointState().position = [1]


@pytest.mark.parametrize(
    ("received", "sent", "expected"),
    [
        (50.0, 49.0, 50.0),
        (100.001, 50.0, 50.0),
        (0.0, 50.0, 50.0),
        (100.001, 900.0, 100.0),
        (100.001, 1.0, 10.0),
    ],
    ids=["recorded", "set when taken", "not recorded", "sender ahead", "sender behind"],
)
def test_an_old_message_is_old_even_if_the_middleware_dates_it_when_it_is_taken(received, sent, expected):
    delivery = {"received_timestamp": round(received * 1e9), "source_timestamp": round(sent * 1e9)}
    assert arrival_time(delivery, last_take=10.0, this_take=100.0) == pytest.approx(expected)
