"""A loaded model as JSON and back, exactly, so that a client needs none of the server's files."""

from __future__ import annotations

import json
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from kin_ros.arrays import frozen
from kin_ros.errors import ModelError
from kin_ros.model import Joint, RobotModel, parts

_RECORDS = {
    kind.__name__: kind
    for kind in (RobotModel, Joint, *vars(parts).values())
    if isinstance(kind, type) and (is_dataclass(kind) or hasattr(kind, "_fields"))
}

_NOT_SENT = {"ambiguous_limits"}
"""Only the server needs these, and a released client would refuse a field that it does not know."""


def model_to_text(model: RobotModel) -> str:
    """Return ``model`` as JSON."""
    return json.dumps(_plain(model))


def model_from_text(text: str) -> RobotModel:
    """Return the model that `model_to_text` made ``text`` from."""
    try:
        model: RobotModel = _restored(json.loads(text))
    except (ValueError, KeyError, TypeError) as error:
        raise ModelError(
            f"cannot read the server's model ({error!r}); run the same kin_ros on both sides"
        ) from None
    return model


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": value.tolist()}
    if type(value).__name__ in _RECORDS:
        names = getattr(value, "_fields", None) or [field.name for field in fields(value)]
        return {
            type(value).__name__: {
                name: _plain(getattr(value, name)) for name in names if name not in _NOT_SENT
            }
        }
    if isinstance(value, (tuple, list)):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _restored(value: Any) -> Any:
    if isinstance(value, dict):
        ((kind, content),) = value.items()
        if kind == "array":
            return frozen(content)
        return _RECORDS[kind](**{name: _restored(item) for name, item in content.items()})
    return tuple(map(_restored, value)) if isinstance(value, list) else value
