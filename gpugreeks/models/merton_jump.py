"""Merton's jump diffusion (1976), with lognormal jumps that leave the forward unchanged.

Given the number of jumps it is Black's formula, so each Greek is a mean of Black's. Those by the
expiry have a further term, since time also makes jumps likelier.
"""

from collections.abc import Callable
from typing import NamedTuple

from gpugreeks.compiler.functions import held, npdf, sqrt, times, where
from gpugreeks.compiler.graph import Expr
from gpugreeks.formulas.black import Legs, black, legs, off_zero
from gpugreeks.formulas.poisson import MOST_EVENTS, Poisson
from gpugreeks.modelling.definition import model
from gpugreeks.modelling.rules import Range, Requirement

FEW_ENOUGH_JUMPS = Requirement(
    "jump_intensity",
    f"times expiry must be <= {MOST_EVENTS:,}",
    lambda jump_intensity, expiry: jump_intensity * expiry > MOST_EVENTS,
)

_FAR = 4  # deviations; from here on, the price comes from unlikely numbers of jumps


class _Mixture(NamedTuple):
    sign: Expr
    exchanged: Legs
    expiry: Expr
    vol: Expr
    diffusing: Expr  # the share of the variance
    per_jump: Expr  # years of the vol
    jumps: Poisson

    @property
    def outside(self) -> Expr:
        """The out-of-the-money side is summed, so that intrinsic value cannot drown the rest."""
        return where(self.exchanged.moneyness > 0, -1, 1)

    def years(self, count: Expr) -> Expr:
        return self.expiry * self.diffusing + count * self.per_jump

    def deviation(self, count: Expr) -> Expr:
        return self.vol * sqrt(self.years(count))

    def time_value(self, count: Expr) -> Expr:
        return black(self.outside, self.exchanged, self.deviation(count)).price

    @property
    def price(self) -> Expr:
        jumps, parity = self.jumps, self.sign * self.exchanged.difference
        # The weights' derivatives sum to zero; about the likeliest term, they need not cancel.
        likeliest = held(self.time_value(jumps.likeliest))
        time_value = likeliest + jumps.mean_of(self.time_value(jumps.count) - likeliest)
        return where(self.sign == self.outside, 0, parity) + time_value


def _mixture(
    sign: Expr,
    spot: Expr,
    strike: Expr,
    expiry: Expr,
    vol: Expr,
    rate: Expr,
    jump_intensity: Expr,
    jump_fraction: Expr,
    carry: Expr,
) -> _Mixture:
    expiry, vol = off_zero(expiry, vol)
    exchanged, has_jumps = legs(spot, strike, expiry, rate, carry), jump_intensity > 0
    diffusing = where(has_jumps, 1 - jump_fraction, 1).named("diffusing")
    per_jump = where(has_jumps, jump_fraction / jump_intensity, 0).named("years_per_jump")
    is_far = abs(exchanged.moneyness) > _FAR * vol * sqrt(expiry)
    jumps = Poisson.of(jump_intensity * expiry, is_far)
    return _Mixture(sign, exchanged, expiry, vol, diffusing, per_jump, jumps)


def closed_form(**inputs: Expr) -> dict[str, Expr]:
    mixture = _mixture(**inputs)
    sign, exchanged, expiry, vol, diffusing, _, jumps = mixture
    spot, rate, carry = inputs["spot"], inputs["rate"], inputs["carry"]
    dividend, per_spot, mean = rate - carry, 1 / spot, jumps.mean_of

    def weight_outside(count: Expr) -> Expr:
        return black(mixture.outside, exchanged, mixture.deviation(count)).asset_weight

    def bend_after(count: Expr) -> Expr:
        """spot² × gamma."""
        deviation = mixture.deviation(count)
        return exchanged.asset * npdf(black(sign, exchanged, deviation).d1) * (1 / deviation)

    def by_likelier_jumps(term: Callable[[Expr], Expr]) -> Expr:
        return jumps.covariance_of(term(jumps.count), term(jumps.likeliest)) * (1 / expiry)

    years, per_deviation = mixture.years(jumps.count), 1 / mixture.deviation(jumps.count)
    _, d1, d2, asset_weight, cash_part = black(sign, exchanged, mixture.deviation(jumps.count))
    bend = bend_after(jumps.count)
    lean = times(bend, -d2 * per_deviation)  # its derivative by the log of the spot
    spread = times(bend, d1 * d2 - 1)  # and by the log of the vol

    price, delta = mixture.price, exchanged.asset_discount * mean(asset_weight)
    growth = where(
        sign > 0, dividend * price - carry * mean(cash_part), rate * price - carry * spot * delta
    )
    heat = vol**2 * diffusing / 2
    by_ageing = by_likelier_jumps(bend_after) + carry * mean(lean) - rate * mean(bend)
    by_ageing += diffusing / 2 * mean(spread * (vol * per_deviation) ** 2)
    by_drifting = (carry * mean(bend) + heat * mean(lean)) * per_spot
    return {
        "price": price,
        "delta": delta,
        "gamma": mean(bend) * per_spot * per_spot,
        "vega": vol * mean(years * bend),
        "theta": growth - heat * mean(bend) - by_likelier_jumps(mixture.time_value),
        "rho": inputs["expiry"] * mean(cash_part),
        "crho": inputs["expiry"] * (spot * delta),
        "vanna": vol * mean(years * lean) * per_spot,
        "charm": dividend * delta
        - by_drifting
        - exchanged.asset_discount * by_likelier_jumps(weight_outside),
        "speed": (mean(lean) - 2 * mean(bend)) * per_spot * per_spot * per_spot,
        "colour": -by_ageing * per_spot * per_spot,
        "zomma": mean(spread) * per_spot * per_spot * (1 / vol),
        "vomma": mean(years * times(bend, d1 * d2)),
    }


@model(
    jump_intensity=Range(at_least=0, typical=(0.1, 5)),
    jump_fraction=Range(at_least=0, below=1, typical=(0, 0.9)),
    greeks=closed_form,
    requires=[FEW_ENOUGH_JUMPS],
)
def merton_jump(
    sign: Expr,
    spot: Expr,
    strike: Expr,
    expiry: Expr,
    vol: Expr,
    rate: Expr,
    jump_intensity: Expr,
    jump_fraction: Expr,
    carry: Expr,
) -> Expr:
    """The price and Greeks of a European option on an asset that jumps.

    Args:
        vol: The total volatility a year, jumps included, as a decimal.
        jump_intensity: Jumps a year. With none, all the variance is diffusion.
        jump_fraction: The jumps' share of the variance.

    Example:
        >>> market = dict(spot=100, vol=0.25, rate=0.08, jump_intensity=1, jump_fraction=0.25)
        >>> print(f"{gg.merton_jump('call', strike=80, expiry=0.1, **market).price:.2f}")
        20.67
    """
    return _mixture(
        sign, spot, strike, expiry, vol, rate, jump_intensity, jump_fraction, carry
    ).price
