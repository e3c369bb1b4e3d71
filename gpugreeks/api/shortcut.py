"""Small calls, which checking and dispatch would otherwise slow more than the pricing does.

What follows from a call's keywords and their types is worked out once. Whatever is unusual, or
illegal, is left to the general path, which alone raises.
"""

import functools
import operator
import os
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpugreeks.api.evaluation import input_names
from gpugreeks.api.options import OPTION_NAMES, check_outputs
from gpugreeks.backends import registry
from gpugreeks.compiler.program import CELL, SCALAR
from gpugreeks.models.definition import Definition
from gpugreeks.models.rules import Choice

_NUMBERS = frozenset({float, int, np.float64, np.ndarray})
_ON_SIMD = (None, "", "auto", "simd")
_VARIABLE = "GPUGREEKS_BACKEND"
# os.environ takes as long to miss a key as a whole call takes; the dict behind it does not.
_ENVIRONMENT, _KEY = getattr(os.environ, "_data", None), os.environ.encodekey(_VARIABLE)


class _Plan(NamedTuple):
    pick: Callable[[Any], Any]  # the inputs, in the kernel's order
    words: tuple[tuple[int, Any], ...]  # the places of inputs given as words, and their codes
    run: Callable[[list[Any]], tuple[dict[str, Any], bool] | None]


def try_directly(
    definition: Definition, kind: Any, keywords: dict[str, Any]
) -> dict[str, Any] | None:
    """The outputs from the simd backend, or None."""
    chosen = "backend" in keywords or _ENVIRONMENT is None or _KEY in _ENVIRONMENT
    if chosen and (keywords.get("backend") or os.environ.get(_VARIABLE)) not in _ON_SIMD:
        return None
    outputs, values = keywords.get("outputs"), (kind, *keywords.values())
    if type(outputs) is list:
        outputs = tuple(outputs)
    try:
        simd: Any = registry.find("simd")
        plan = _plan(simd, definition, outputs, *keywords, *map(type, values))
        if plan is None:
            return None
        pick, words, run = plan
        inputs = [*pick(values)]
        for place, codes in words:
            inputs[place] = codes[inputs[place].lower()]
    except (TypeError, ValueError, KeyError):
        return None
    done = run(inputs)
    return None if done is None or done[1] else done[0]


@functools.lru_cache(1024)
def _plan(simd: Any, definition: Definition, outputs: Any, *signature: Any) -> _Plan | None:
    keywords = ("sign", *signature[: len(signature) // 2])
    types = dict(zip(keywords, signature[len(signature) // 2 :], strict=True))
    options = {name for name in OPTION_NAMES & set(types) if types[name] is not type(None)}
    if simd is None or options - {"outputs", "backend"} or "errors" in types:
        return None
    if "outputs" in options and types["outputs"] not in (str, tuple, list):
        return None
    names = input_names(definition, tuple(k for k in keywords[1:] if k not in OPTION_NAMES))
    rules = {place: definition.rule(name) for place, name in enumerate(names)}
    words = {
        p: rule.codes
        for p, rule in rules.items()
        if isinstance(rule, Choice) and types[names[p]] is str
    }
    if not all(place in words or types[name] in _NUMBERS for place, name in enumerate(names)):
        return None
    program = definition.program(check_outputs(outputs, definition.outputs), names)
    axes = tuple(CELL if types[name] is np.ndarray else SCALAR for name in names)
    run = simd.direct(program, "float64", axes)
    pick = operator.itemgetter(*map(keywords.index, names))
    return _Plan(pick, tuple(words.items()), run)
