"""What a call returns: named arrays that print, pickle and convert."""

import functools
import math
import numbers
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np

from gpugreeks.api import display, frames
from gpugreeks.api.arrays import is_a, own_precision, to_host
from gpugreeks.api.labels import NO_LABELS, Labels
from gpugreeks.api.options import check_outputs
from gpugreeks.errors import InputError
from gpugreeks.models.greeks import ALIASES, DERIVATIVES


class Result(Mapping[str, Any]):
    """A read-only mapping from name to array, whose names are attributes too."""

    __slots__ = ("_backend", "_days", "_labels", "_values")
    _WORDS: ClassVar[Mapping[str, Sequence[str]]] = {}

    def __init__(
        self,
        values: Mapping[str, Any],
        backend: str,
        labels: Labels = NO_LABELS,
        days: float | None = None,
    ) -> None:
        self._values, self._backend, self._labels, self._days = values, backend, labels, days
        if backend == "jax":
            _register_pytree(type(self))

    @property
    def backend(self) -> str:
        """The backend that ran, or "dask" for a lazy result."""
        return self._backend

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(np.shape(next(iter(self._values.values()))))

    def __getitem__(self, name: str) -> Any:
        name = ALIASES.get(name, name)
        return self._labels.wrap(name, self._values[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __contains__(self, name: Any) -> bool:
        return ALIASES.get(name, name) in tuple(self._values)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._values, self._backend, self._labels, self._days)

    def __repr__(self) -> str:
        units = "" if self._days is None else f", in market units ({self._days:g} days a year)"
        title = f"{type(self).__name__} from {self._backend}{units}"
        return display.describe(title, dict(self._values.items()), self._WORDS)

    def to_numpy(self) -> Self:
        """The same result in NumPy arrays: computed if it was lazy, and fetched from any device."""
        values = dict(self._values)
        if is_a(next(iter(values.values())), "dask.array", "Array"):
            (values,) = sys.modules["dask"].compute(values)
        fetched = {name: to_host(value) for name, value in values.items()}
        plain = {name: value if value.ndim else value[()] for name, value in fetched.items()}
        labels = self._labels
        labels = Labels(labels.dims, labels.coords, labels.index)
        return type(self)(plain, self._backend, labels, self._days)

    def _columns(self) -> dict[str, Any]:
        return dict(self.to_numpy()._values)

    def to_pandas(self) -> Any:
        """A DataFrame with a row per element, and the index of any pandas inputs."""
        return frames.to_pandas(self._columns(), self._labels)

    def to_polars(self) -> Any:
        """A DataFrame with a row per element."""
        return frames.to_polars(self._columns(), self._labels)

    def to_xarray(self) -> Any:
        """A Dataset. A lazy result stays lazy."""
        lazy = self._backend == "dask"
        return frames.to_xarray(dict(self._values) if lazy else self._columns(), self._labels)


def output(name: str) -> Any:
    def get(self: Result) -> Any:
        try:
            return self[name]
        except KeyError:
            have = ", ".join(self)
            raise AttributeError(f"{name} was not among the outputs asked for: {have}") from None

    return property(get)


@functools.cache
def _register_pytree(kind: type[Result]) -> None:
    """Labels may hold traced values and cannot be compared, so they stay behind."""
    sys.modules["jax"].tree_util.register_pytree_node(
        kind,
        lambda result: (list(result._values.values()), (tuple(result), result._days)),
        lambda kept, leaves: kind(dict(zip(kept[0], leaves, strict=True)), "jax", days=kept[1]),
    )


def market_scale(name: str, days: float) -> float:
    """By what an output is divided to give it per vol point, per rate point and per day."""
    steps = {"spot": 1, "vol": 100, "rate": 100, "carry": 100, "expiry": days}
    return math.prod(steps[direction] for direction in DERIVATIVES[name][1])


def unit_of(name: str) -> str:
    steps = ("year" if d == "expiry" else f"unit of {d}" for d in DERIVATIVES[name][1])
    return " per ".join(["currency", *steps])


class Greeks(Result):
    """A price and its Greeks, per unit and per year, by attribute or by name."""

    __slots__ = ()

    price = output("price")
    delta = output("delta")
    gamma = output("gamma")
    vega = output("vega")
    theta = output("theta")
    rho = output("rho")
    crho = output("crho")
    vanna = output("vanna")
    charm = output("charm")
    speed = output("speed")
    colour = color = output("colour")
    zomma = output("zomma")
    vomma = output("vomma")

    def in_market_units(self, days: float = 365) -> "Greeks":
        """The outputs per vol point, per rate point and per day, with `days` days to the year."""
        if self._days is not None:
            raise InputError("this result is in market units already")
        if not (isinstance(days, numbers.Real) and 0 < days < math.inf):
            raise InputError(f"days = {days!r}: must be finite and > 0")
        values = dict(self._values.items())
        with own_precision(*values.values()):
            scaled = {name: x / float(market_scale(name, days)) for name, x in values.items()}
        return Greeks(scaled, self._backend, self._labels, days)

    def plot(self, *outputs: str) -> Any:
        """A Matplotlib figure: a heat map of each output of a surface, or curves along one axis."""
        from gpugreeks.plots.surfaces import plot_outputs

        names = check_outputs(outputs or None, tuple(self))
        return plot_outputs({name: self._values[name] for name in names}, self._labels)
