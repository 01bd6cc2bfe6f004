"""New virtual environments, and a copy of the project to install into them."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# What the ROS wheels and pytest set in this process would lead a child back to this environment.
_INHERITED = ("_ROS_WHEELS_", "AMENT_", "LD_LIBRARY_PATH", "MAKE", "PYTEST_", "PYTHONPATH", "VIRTUAL_ENV")


def run(*command, cwd=None, env=None, status=0):
    """Run a command, check its exit status and return all that it printed."""
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=2400,
    )
    assert done.returncode == status, f"{command} gave {done.returncode}:\n{done.stdout[-8000:]}"
    return done.stdout


def copy_project(folder):
    """Copy the files that a clone of the work tree would have, and return the folder."""
    for name in run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    return folder


def find_python(version):
    """Return a Python such as "3.10" that can make environments, from PATH or pyenv, or None."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]
    for python in filter(None, candidates):
        # A pyenv shim is on PATH even for a version that is not selected.
        if subprocess.run([python, "-c", "import ensurepip"], capture_output=True).returncode == 0:
            return python
    return None


class Environment:
    """A new virtual environment, whose commands run in an empty folder beside it.

    A ``modest`` one yields the processor, so that its compilers do not starve the nodes of another test.
    """

    def __init__(self, folder, python=sys.executable, modest=True):
        self._runner = ["nice"] if modest else []
        self.prefix = folder / "venv"
        self.cwd = folder / "empty"
        self.cwd.mkdir(parents=True)
        self.variables = {
            name: value for name, value in os.environ.items() if not name.startswith(_INHERITED)
        }
        self.variables["PATH"] = os.pathsep.join([str(self.prefix / "bin"), os.defpath])
        if modest:
            self.variables["CMAKE_BUILD_PARALLEL_LEVEL"] = "1"
        run(python, "-m", "venv", self.prefix)

    def run(self, *command, cwd=None, status=0):
        return run(*self._runner, *command, cwd=cwd or self.cwd, env=self.variables, status=status)

    def start(self, *command):
        return subprocess.Popen(
            [*self._runner, *command],
            cwd=self.cwd,
            env=self.variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def install(self, *requirements):
        self.run("pip", "install", "--no-compile", *requirements)
