"""Plots and the browser view. Matplotlib and viser are imported only when something here is used."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from kin_ros.view.extras import require_extra

if TYPE_CHECKING:
    from kin_ros.view.plots import plot_trajectory, plot_workspace

__all__ = ["plot_trajectory", "plot_workspace"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    require_extra("plot")
    from kin_ros.view import plots

    return getattr(plots, name)
