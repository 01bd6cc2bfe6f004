"""Keeping compiled code on disk. A cache that fails costs time, never an error."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numba


def enable_cache(dispatcher: Any, functions: Iterable[Callable[..., Any]]) -> None:
    """Cache a dispatcher's code in a folder named after the source beside ``functions`` and this module.

    Numba itself watches only the outermost function's file, and would run stale code after an upgrade. Whole
    folders count, because a kernel also holds the constants that it imports.
    """
    config: Any = numba.config
    own_setting = config.CACHE_DIR
    try:
        sources = {Path(function.__code__.co_filename).parent for function in (*functions, enable_cache)}
        files = [file for source in sources for file in source.glob("*.py")]
        digest = hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:16]
        user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        folder = Path(own_setting or user_cache / "kin_ros" / "kernels") / digest
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            config.CACHE_DIR = str(folder)
            dispatcher.enable_caching()
            for method in ("load_overload", "save_overload"):
                setattr(dispatcher._cache, method, _forgiving(getattr(dispatcher._cache, method)))
    except (OSError, RuntimeError):
        pass
    finally:
        config.CACHE_DIR = own_setting


def _forgiving(access: Callable[..., Any]) -> Callable[..., Any]:
    """Turn a failed cache access (a full disk, a damaged file) into a cache miss."""

    def attempt(*args: Any) -> Any:
        try:
            return access(*args)
        except Exception:
            return None

    return attempt
