"""Sends a model to another process: by name where it can be imported there, and else whole.

Stored pickles call `_find` and `_restore`, so their names and arguments must stay.
"""

import copyreg
import dataclasses
import importlib
import importlib.util
import pickle
import sys
from typing import Any

from gpugreeks.errors import require
from gpugreeks.modelling.definition import Definition

_restored: dict[str, Definition] = {}


def register() -> None:
    copyreg.pickle(Definition, _reduce)


def _reduce(definition: Definition) -> tuple[Any, ...]:
    module = definition.price.__module__
    send_whole = module == "__main__" and importlib.util.find_spec("cloudpickle")
    if not send_whole and module in sys.modules and _find(module, definition.name) is definition:
        return _find, (module, definition.name)
    _restored.setdefault(definition.token, definition)
    values = [getattr(definition, field.name) for field in dataclasses.fields(definition)]
    return _restore, (definition.token, require("cloudpickle", "scale").dumps(values))


def _find(module: str, name: str) -> Any:
    found = getattr(importlib.import_module(module), name, None)
    return getattr(found, "definition", found)


def _restore(token: str, pickled: bytes) -> Definition:
    """Unpickles to one object per process, so that a worker compiles each kernel once."""
    if token not in _restored:
        _restored.setdefault(token, Definition(*pickle.loads(pickled)))
    return _restored[token]
