"""The layers of docs/architecture.md, checked on the source."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import kin_ros

PACKAGE = Path(kin_ros.__file__).parent
LAYERS = [
    *("errors", "interruption", "arrays", "jit", "resources"),
    *("spatial", "model", "kinematics", "robot", "motion", "control", "ros", "view", "cli", "__main__"),
]
CORE_DEPENDENCIES = {"numpy", "transforms3d", "yaml"}
OWN_DEPENDENCIES = {"jit": {"numba"}, "view": {"matplotlib", "mpl_toolkits", "viser"}}
MODULES = [path for path in sorted(PACKAGE.rglob("*.py")) if path != PACKAGE / "__init__.py"]


def layer_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports_of(path):
    """Return every dotted name that a file imports, also inside functions."""
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import, which this test cannot follow"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return [name.split(".") for name in names]


def layer_imported(name):
    if name[1] in LAYERS:
        return name[1]
    return getattr(kin_ros, name[1]).__module__.split(".")[1]


def test_every_part_of_the_package_is_a_layer():
    assert {layer_of(path) for path in MODULES} == set(LAYERS)


def test_imports_point_to_earlier_layers_only():
    wrong = [
        (str(path.relative_to(PACKAGE)), ".".join(name))
        for path in MODULES
        for name in imports_of(path)
        if name[0] == "kin_ros" and name[1:] not in ([], ["__version__"])
        if LAYERS.index(layer_imported(name)) > LAYERS.index(layer_of(path))
    ]
    assert wrong == []


def test_ros_and_the_extras_are_imported_by_their_own_layer_only():
    anywhere = {"kin_ros", *CORE_DEPENDENCIES, *sys.stdlib_module_names}
    wrong = [
        (str(path.relative_to(PACKAGE)), name[0])
        for path in MODULES
        if layer_of(path) != "ros"
        for name in imports_of(path)
        if name[0] not in anywhere | OWN_DEPENDENCIES.get(layer_of(path), set())
    ]
    assert wrong == []


def test_importing_the_whole_public_library_loads_no_extra():
    script = "import sys; from kin_ros import *; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert loaded >= CORE_DEPENDENCIES
    assert not loaded & {"rclpy", "numba", "matplotlib", "viser", "scipy"}


def test_the_top_level_names_are_the_released_ones():
    assert set(kin_ros.__all__) == {
        *("Robot", "IkSolution", "move_j", "move_l", "move_path", "Trajectory", "Waypoint", "spatial"),
        *("KinRosError", "ModelError", "InvalidInputError", "UnreachableError", "JointLimitError"),
        *("PathError", "ExecutionError", "Joints", "KinRosWarning"),
    }


@pytest.mark.parametrize("name", ["kin_ros", "kin_ros.spatial", "kin_ros.model", "kin_ros.motion"])
def test_every_exported_name_exists_and_is_documented(name):
    module = import_module(name)
    assert [export for export in module.__all__ if not getattr(module, export).__doc__] == []
