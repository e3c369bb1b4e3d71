"""What NAG's short names mean, added to the help of each routine that takes them."""

import inspect
from collections.abc import Callable
from typing import TypeVar

Routine = TypeVar("Routine", bound=Callable[..., object])

_MEANINGS = {
    "calput": '"C" for a call or "P" for a put.',
    "btype": '"DI", "DO", "UI" or "UO": down or up, and in or out.',
    "x": "m strikes.",
    "sm": "m extremes: the spot's minimum so far for a call, its maximum for a put.",
    "s": "The spot.",
    "h": "The barrier.",
    "k": "The cash that is paid: a digital's payout, or a barrier's rebate.",
    "t": "n times to expiry, in years.",
    "sigma": "The volatility a year, as a decimal.",
    "r": "The rate, as a continuously compounded decimal.",
    "q": "The dividend yield, as a continuously compounded decimal.",
    "b": "The cost of carry, as a continuously compounded decimal.",
    "lamda": "Jumps a year.",
    "jvol": "The jumps' share of the variance.",
    "sigmav": "The volatility of the variance.",
    "kappa": "The speed of the variance's mean reversion, a year.",
    "corr": "The correlation of the variance with the spot.",
    "var0": "Today's variance.",
    "eta": "The long-term variance.",
    "grisk": "The aversion to risk, from 0 to 1; at 1, `kappa` and `eta` are used as they are.",
    "order": '"C" for row-major m × n outputs, or "F" for column-major ones.',
}


def documented(routine: Routine) -> Routine:
    summary, _, example = (inspect.getdoc(routine) or "").partition("\n\n")
    lines = [f"    {name}: {_MEANINGS[name]}" for name in inspect.signature(routine).parameters]
    routine.__doc__ = "\n".join([summary, "", "Args:", *lines, "", example])
    return routine
