"""Finds the culprit, once a kernel has reported an illegal input."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpugreeks.api.arrays import home, to_host
from gpugreeks.backends.tiles import converted
from gpugreeks.errors import IllegalValue
from gpugreeks.models.definition import Definition
from gpugreeks.models.rules import Choice


def public_name(name: str) -> str:
    return "kind" if name == "sign" else name


def raise_if_illegal(
    definition: Definition, given: Mapping[str, Any], numbers: Mapping[str, Any], dtype: str
) -> None:
    """`given` has the inputs as the caller wrote them, `numbers` as the kernel sees them.

    Rules across inputs are applied only if `numbers` has them all.
    """
    seen = {name: converted(to_host(value), dtype) for name, value in numbers.items()}

    def blame(name: str, broken: Any, rule: str) -> None:
        if not np.any(broken):
            return
        written, values = given[name], np.asarray(to_host(numbers[name]))
        index = np.unravel_index(np.argmax(broken), np.shape(broken))
        own = tuple(min(int(i), n - 1) for i, n in zip(index[::-1], values.shape[::-1]))[::-1]  # noqa: B905
        value = values[own].item()
        if isinstance(definition.rule(name), Choice) and home(written) == "host":
            value = np.asarray(written, object).reshape(values.shape)[own]
        elif dtype == "float32" and not definition.rule(name).broken_by(np.float64(value)):
            rule += " in float32"
        if np.ndim(written) == 1 < values.ndim:  # an axis of a surface
            own = (max(own),)
        raise IllegalValue(public_name(name), own, value, rule)

    with np.errstate(all="ignore"):
        for name, value in seen.items():
            blame(name, definition.rule(name).broken_by(value), definition.rule(name).text)
        if {"sign", *definition.arguments} <= set(seen):
            for requirement in definition.requirements:
                broken = requirement.broken_by(definition.complete(seen))
                name = requirement.argument
                blame(name if name in seen else "rate", broken, requirement.text)
