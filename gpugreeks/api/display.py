"""A result as text: a line per output, with a few values from each end."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpugreeks.arrays import is_readable, scope_of, to_host
from gpugreeks.arrays.library import Array

_SHOWN = 6


def describe(title: str, values: dict[str, Array], words: Mapping[str, Sequence[str]]) -> str:
    """`words` has, for an output that holds codes, what they stand for."""
    first = next(iter(values.values()))
    if not all(hasattr(value, "shape") for value in values.values()):  # JAX maps leaves to anything
        return f"{title}: {values}"
    if first.shape:
        title += f": {' × '.join(map(str, first.shape))}, {first.dtype}"
    if not is_readable(first):
        return f"{title}\n  not yet computed: {', '.join(values)}"
    width = max(map(len, values))
    rows = (f"  {name:<{width}}{_row(x, words.get(name))}" for name, x in values.items())
    return "\n".join([title, *rows])


def _row(values: Array, words: Sequence[str] | None) -> str:
    size, half = values.size, _SHOWN // 2
    places = range(size) if size <= _SHOWN else [*range(half), *range(size - half, size)]
    with scope_of(values):
        picked = [to_host(values[np.unravel_index(place, values.shape)]) for place in places]
    cells = [f" {words[int(x)]:>12}" if words else f"{x + 0:>13.6g}" for x in picked]
    if size > _SHOWN:
        cells.insert(half, "  …")
    return "".join(cells)
