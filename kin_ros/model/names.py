"""Helping with a name that was not found."""

from __future__ import annotations

from collections.abc import Iterable


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest known one, or else all of them."""
    from difflib import get_close_matches  # Only an error needs it.

    by_lower_case = {choice.lower(): choice for choice in known}
    nearest = get_close_matches(name.lower()[:100], by_lower_case, n=1)
    if nearest:
        return f"; did you mean {by_lower_case[nearest[0]]!r}?"
    return f"; choose from {', '.join(by_lower_case.values())}"
