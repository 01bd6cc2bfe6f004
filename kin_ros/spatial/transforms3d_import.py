"""transforms3d, with an explanation where a distribution's copy is too old for the NumPy beside it."""

import numpy as np

try:
    from transforms3d import axangles, euler, quaternions
except AttributeError as error:  # 0.3.1 uses a name that NumPy 1.24 dropped, and 0.4.1 one that 2.0 did.
    raise ImportError(
        f"the installed transforms3d does not work with NumPy {np.__version__}: run "
        "`pip install 'transforms3d>=0.4.2'`, or go back to your distribution's own NumPy"
    ) from error

__all__ = ["axangles", "euler", "quaternions"]
