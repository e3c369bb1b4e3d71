"""What an input may be. Each test works on traced values and on arrays."""

import abc
import functools
import inspect
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal


class _Rule(abc.ABC):
    """NaN is missing data: it neither keeps a rule nor breaks it."""

    @abc.abstractmethod
    def kept_by(self, x: Any) -> Any: ...

    def broken_by(self, x: Any) -> Any:
        return self.kept_by(x) ^ (x == x)


@dataclass(frozen=True)
class Range(_Rule):
    """A finite number within bounds.

    `typical` is the interval from which `verify` draws the input, or "spot" for a price level.
    """

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    typical: tuple[float, float] | Literal["spot"] | None = None

    @property
    def text(self) -> str:
        bounds = {">": self.above, ">=": self.at_least, "<": self.below, "<=": self.at_most}
        limits = [f"{sign} {bound:g}" for sign, bound in bounds.items() if bound is not None]
        return "must be " + " and ".join(["finite", *limits])

    def kept_by(self, x: Any) -> Any:
        lower = [(operator.gt, self.above), (operator.ge, self.at_least)]
        upper = [(operator.lt, self.below), (operator.le, self.at_most)]
        tests = []
        for bounds, far in ((lower, -math.inf), (upper, math.inf)):
            given = [holds(x, bound) for holds, bound in bounds if bound not in (None, far)]
            tests += given or [bounds[0][0](x, far)]
        return functools.reduce(operator.and_, tests)


@dataclass(frozen=True)
class Choice(_Rule):
    """One of a few words, in any letter case. The formula sees the number that stands for it."""

    codes: Mapping[str, int]

    def __post_init__(self) -> None:
        if not all(code in range(-127, 128) for code in self.codes.values()):
            raise ValueError("the codes of a Choice must be whole numbers from -127 to 127")

    @property
    def text(self) -> str:
        return "must be one of " + ", ".join(map(repr, self.codes))

    def kept_by(self, x: Any) -> Any:
        matches = (x == code for code in dict.fromkeys(self.codes.values()))
        return functools.reduce(operator.or_, matches)


class _Kind(Choice):
    @property
    def text(self) -> str:
        return "must be 'call', 'put', 'c', 'p', +1 or -1"

    def kept_by(self, x: Any) -> Any:
        return abs(x) == 1


class _Anything(Range):
    def kept_by(self, x: Any) -> Any:
        return x == x

    def broken_by(self, x: Any) -> Any:
        return x < -math.inf


@dataclass(frozen=True)
class Requirement:
    """A rule across inputs. `broken` takes them by name; the error blames `argument`."""

    argument: str
    text: str
    broken: Callable[..., Any]

    def broken_by(self, inputs: Mapping[str, Any]) -> Any:
        return self.broken(*(inputs[name] for name in inspect.signature(self.broken).parameters))


Rule = Range | Choice

KIND = _Kind({"call": 1, "put": -1, "c": 1, "p": -1})
ANYTHING = _Anything()
FINITE = Range()
POSITIVE = Range(above=0)
NON_NEGATIVE = Range(at_least=0)
PRICE_LEVEL = Range(above=0, typical="spot")

STANDARD_RULES: dict[str, Rule] = {
    "sign": KIND,
    "spot": POSITIVE,
    "forward": POSITIVE,
    "strike": Range(at_least=0, typical="spot"),
    "expiry": NON_NEGATIVE,
    "vol": NON_NEGATIVE,
    "rate": FINITE,
    "carry": FINITE,
    "dividend": FINITE,
}
