"""Nodes as programs of their own, with the processor time and memory that each uses."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kin_ros.ros.environment import ensure_ros, keep_traffic_local

SERVERS = ("kinematics_server", "trajectory_server", "state_publisher")
AS_THE_DRIVER = ("publish_rate:=500", "joint_order:=alphabetical")
START_UP_TIME = 600.0
"""Seconds; enough to compile every kernel on a busy machine."""


def start_ros() -> None:
    """Get ROS ready, on this computer alone and in a domain of its own."""
    for variable in ("ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(variable, None)
    keep_traffic_local(own_domain=True)
    ensure_ros()


@contextmanager
def program(code: str, *arguments: str) -> Iterator[int]:
    """Run Python code and yield its process ID. It must log no error, and end cleanly on Ctrl-C."""
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen([sys.executable, "-c", code, *arguments], stdout=log, stderr=log)
        try:
            yield process.pid
        finally:
            process.send_signal(signal.SIGINT)
            try:
                status = process.wait(30.0)
            finally:
                process.kill()
            log.seek(0)
            output = log.read()
            if status != 0 or "Traceback" in output:
                raise RuntimeError(f"`{code}` ended with status {status}:\n{output[-4000:]}")


@contextmanager
def node(name: str, *parameters: str) -> Iterator[int]:
    """Run one of the four nodes, with parameters such as ``"robot:=puma560"``, and yield its process ID."""
    options = [word for parameter in parameters for word in ("-p", parameter)]
    code = f"import sys; from kin_ros.ros.main import {name}; sys.exit({name}())"
    with program(code, "--ros-args", *options) as process_id:
        yield process_id


def processor_seconds(process_id: int) -> float:
    """Return the processor time that a process has used so far, in all its threads."""
    fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def private_megabytes(process_id: int) -> float:
    """Return the memory that a process holds, less its files and the ring buffers that DDS shares."""
    lines = Path(f"/proc/{process_id}/status").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(("RssAnon", "VmSwap"))) / 1024
