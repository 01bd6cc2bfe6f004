"""Generating and compiling interface packages with CMake, against the ROS wheels."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import metadata
from pathlib import Path

import numpy as np

from kin_ros.errors import KinRosError
from kin_ros.resources import share_directory
from kin_ros.ros.environment.installation import InterfacePackage, work_directory
from kin_ros.ros.environment.prerequisites import missing_build_tool, missing_generators, tool_path

_PROGRESS_PERIOD = 10.0
_WHEEL_BUILDER_INCLUDES = re.compile(r'(?<=INTERFACE_INCLUDE_DIRECTORIES ")/opt/python/[^"]*')


def build_and_install(packages: list[InterfacePackage], lock: int) -> None:
    """Build packages side by side, and install each into this Python environment.

    Args:
        packages: What to build; none may depend on another.
        lock: Descriptor of the held build lock. The compilers inherit it, so that if this process is
            killed the next build waits for them to end.
    """
    if missing := missing_build_tool() or missing_generators():
        raise KinRosError(f"building the ROS interfaces needs {missing}")
    names = ", ".join(package.name for package in packages)
    print(f"kin_ros: building {names} (once; about a minute)", file=sys.stderr)
    repair_wheel_exports()
    started = time.monotonic()
    with ThreadPoolExecutor(len(packages)) as pool:
        builds = [pool.submit(_build_one, package, lock) for package in packages]
        while running := wait(builds, timeout=_PROGRESS_PERIOD).not_done:
            left = ", ".join(p.name for p, build in zip(packages, builds, strict=True) if build in running)
            print(f"kin_ros: still building {left} ({time.monotonic() - started:.0f} s)", file=sys.stderr)
    for build in builds:
        build.result()


def _build_one(package: InterfacePackage, lock: int) -> None:
    fingerprint = package.fingerprint()
    folder = work_directory(package.prefix) / package.name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    build, stage, log = folder / "build", folder / "stage", folder / "build.log"
    settings = {
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": package.prefix,
        "CMAKE_PREFIX_PATH": package.prefix,
        "CMAKE_PROJECT_INCLUDE": share_directory() / "interfaces" / "python_only.cmake",
        "Python3_EXECUTABLE": sys.executable,
    }
    definitions = [f"-D{name}={value}" for name, value in settings.items()]
    environment = os.environ | {
        "AMENT_PREFIX_PATH": str(package.prefix),
        "DESTDIR": str(stage),
        "PATH": tool_path(),
    }
    with log.open("w") as output:
        for command in (
            ["cmake", "-G", "Ninja", "-S", str(package.source), "-B", str(build), *definitions],
            ["cmake", "--build", str(build), "--target", "install"],
        ):
            step = subprocess.run(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                pass_fds=[lock],
            )
            if step.returncode != 0:
                raise KinRosError(f"building {package.name} failed; the reason is in {log}")
    package.install(stage / package.prefix.relative_to(package.prefix.anchor), fingerprint)
    shutil.rmtree(folder)


def repair_wheel_exports() -> None:
    """Point the wheels' CMake files at this environment's headers; they name those of their builder."""
    includes = f"{sysconfig.get_path('include')};{np.get_include()}"
    for wheel in metadata.distributions(path=[sysconfig.get_path("platlib")]):
        if not wheel.metadata["Name"].startswith(("ros-", "ros_")):
            continue
        for line in (wheel.read_text("RECORD") or "").splitlines():
            file = line.partition(",")[0]
            if file.endswith("__rosidl_generator_pyExport.cmake"):
                path = Path(str(wheel.locate_file(file)))
                repaired, count = _WHEEL_BUILDER_INCLUDES.subn(lambda _: includes, path.read_text())
                if count:
                    draft = path.with_suffix(".draft")
                    draft.write_text(repaired)
                    draft.replace(path)
