"""Putting built interface packages into a Python environment, so that a half-done job is always redone."""

from __future__ import annotations

import fcntl
import hashlib
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from kin_ros.errors import KinRosError

_DEFINITIONS = ("CMakeLists.txt", "package.xml", "msg/*", "srv/*", "action/*")


def work_directory(prefix: Path) -> Path:
    """Return the folder of an environment that holds the lock, the records and builds under way."""
    return prefix / "var" / "kin_ros"


@contextmanager
def build_lock(prefix: Path) -> Iterator[int]:
    """Hold an environment's build lock, waiting for it if need be, and give its file descriptor."""
    try:
        work_directory(prefix).mkdir(parents=True, exist_ok=True)
        lock = (work_directory(prefix) / "lock").open("w")
    except OSError as error:
        raise KinRosError(
            f"cannot build the ROS interfaces in {prefix} ({error.strerror}): "
            "install kin_ros in a virtual environment of your own"
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("kin_ros: waiting for another process that is building the interfaces", file=sys.stderr)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield lock.fileno()


@dataclass(frozen=True)
class InterfacePackage:
    """A package of message definitions, and the record of its installation.

    Attributes:
        name: The ROS package name.
        source: The folder with its CMakeLists.txt.
        prefix: The Python environment that it is installed into.
    """

    name: str
    source: Path
    prefix: Path

    def fingerprint(self) -> str:
        """Return a hash of what the built files depend on: the definitions, Python and the ROS release."""
        generator = self.prefix / "share" / "rosidl_generator_py" / "package.xml"
        digest = hashlib.sha256(sys.implementation.cache_tag.encode())
        digest.update(generator.read_bytes() if generator.is_file() else b"")
        for path in sorted(path for pattern in _DEFINITIONS for path in self.source.glob(pattern)):
            digest.update(path.name.encode() + b"\0" + path.read_bytes())
        return digest.hexdigest()

    def is_stale(self) -> bool:
        """Tell whether kin_ros installed this package, and did so from other definitions or only in part."""
        return self._record.exists() and json.loads(self._record.read_text())["built"] != self.fingerprint()

    def install(self, staged: Path, fingerprint: str) -> None:
        """Move a finished build into the environment, and remove what only an earlier build had.

        Args:
            staged: A folder laid out like the prefix, on the same file system.
            fingerprint: What `fingerprint` gave before the build began.
        """
        files = {str(path.relative_to(staged)) for path in staged.rglob("*") if not path.is_dir()}
        earlier = set(json.loads(self._record.read_text())["files"]) if self._record.exists() else set()
        self._write_record(None, files | earlier)
        for file in earlier - files:
            (self.prefix / file).unlink(missing_ok=True)
        for file in files:
            (self.prefix / file).parent.mkdir(parents=True, exist_ok=True)
            # Renaming, unlike overwriting, leaves running nodes the libraries that they have loaded.
            (staged / file).replace(self.prefix / file)
        self._write_record(fingerprint, files)

    @property
    def _record(self) -> Path:
        return work_directory(self.prefix) / f"{self.name}.json"

    def _write_record(self, fingerprint: str | None, files: set[str]) -> None:
        draft = self._record.with_suffix(".draft")
        draft.write_text(json.dumps({"built": fingerprint, "files": sorted(files)}))
        draft.replace(self._record)
