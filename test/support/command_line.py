"""Running ``kin_ros`` commands in processes of their own, as a user does."""

import os
import queue
import re
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

from kin_ros.ros.environment.network import claim_free_domain

COMMAND = [sys.executable, "-m", "kin_ros"]
PATIENCE = 120
READY = "Press Ctrl-C"


def private_domain():
    """Return an environment with a ROS domain of its own, in which nodes start without compiling."""
    return {**os.environ, "ROS_DOMAIN_ID": str(claim_free_domain()), "KIN_ROS_JIT": "0"}


def run(*words, **keywords):
    """Run a command to its end, and return it with its output."""
    return subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, text=True, timeout=PATIENCE, **keywords
    )


class Background:
    """A running command, with its two output streams joined."""

    def __init__(self, words, **keywords):
        self.process = subprocess.Popen(
            [*COMMAND, *map(str, words)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **keywords,
        )
        self.output = ""
        self._lines = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def wait_for(self, text):
        """Return once a line with ``text`` in it has been printed."""
        while (line := self._lines.get(timeout=PATIENCE)) is not None:
            if text in line:
                return
        raise AssertionError(f"the command ended without printing {text!r}:\n{self.output}")

    def end(self, number=signal.SIGINT):
        """Send a signal, and return the exit status."""
        self.process.send_signal(number)
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self._reader.join()

    @property
    def url(self):
        """The address that the browser view printed."""
        return re.search(r"http://127\.0\.0\.1:\d+", self.output)[0]

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self.output += line
                self._lines.put(line)
        self._lines.put(None)


@contextmanager
def serving(*words, **keywords):
    """Keep ``sim`` or ``view`` running, and then require Ctrl-C to end it cleanly."""
    command = Background(words, **keywords)
    try:
        command.wait_for(READY)
        yield command
    finally:
        status = command.end()
    assert status == 0 and "Traceback" not in command.output, command.output
