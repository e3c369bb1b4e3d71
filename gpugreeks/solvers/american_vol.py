"""The vol at which an American option has a price: secant steps down from the European vol.

The steps are on a function of the price that is nearly straight in the vol, and that goes on
falling where the option is exercised and its price is flat. A bracket keeps them safe. They stop
once every contract at hand has settled, which is usually after five.
"""

import math
from collections.abc import Callable

from gpugreeks.compiler.derivative import Derivative
from gpugreeks.compiler.functions import (
    at_least,
    at_most,
    by_precision,
    log,
    npdf,
    sqrt,
    where,
)
from gpugreeks.compiler.graph import Expr, node
from gpugreeks.compiler.loops import Table, index, iterate, packed, root_of
from gpugreeks.formulas.black import black, d1_d2, legs
from gpugreeks.models.american import ONE_BOUNDARY, as_put, value
from gpugreeks.solvers import implied_vol as european
from gpugreeks.solvers.implied_vol import (
    ABOVE_MAXIMUM,
    AT_INTRINSIC,
    BELOW_INTRINSIC,
    EPSILON,
    EXPIRED,
    OK,
    SMALLEST,
)

MOST_STEPS = 60

_SETTLED = by_precision(1e-8, 1e-4)  # a secant step this small leaves an error near its square
_LARGEST_START = 4  # deviations


def _secant(miss_at: Callable[[Expr], Expr], start: Expr, slope: Expr, skip: Expr) -> Expr:
    """The x > 0 at which `miss_at`, which rises, is zero. `slope` serves for the first step."""
    turn = index("vol_step", MOST_STEPS)

    def step(state: Table) -> Table:
        x, last_x, last_miss, low, high, settled = (state[k] for k in range(6))
        is_done = settled > 0
        miss = where(is_done, 0, miss_at(x))
        low, high = where(miss < 0, x, low), where(miss > 0, x, high)
        guess = x - miss / where(turn == 0, slope, (miss - last_miss) / (x - last_x))
        is_safe = (guess >= low) & (guess <= high)
        middle = at_least(at_most((low + high) / 2, 2 * x), x / 2)
        guess = where(is_safe, at_least(at_most(guess, 4 * x), x / 4), middle)
        is_close = (
            is_safe & (abs(guess - x) <= _SETTLED * x) & (abs(miss) < by_precision(1e-4, 1e-2))
        )
        settles = is_done | is_close | (high - low <= 16 * EPSILON * x)
        return packed([where(is_done, x, guess), x, miss, low, high, settles])

    return iterate("search", turn, packed([start, 0, 0, 0, math.inf, skip]), step)[0]


def solve(
    sign: Expr, price: Expr, spot: Expr, strike: Expr, expiry: Expr, rate: Expr, carry: Expr
) -> dict[str, Expr]:
    """The volatility at which an American option is worth `price`."""
    exchanged, root = legs(spot, strike, expiry, rate, carry), sqrt(expiry)
    option = as_put(sign, spot, strike, expiry, rate, carry)
    as_european = european.solve(sign, price, spot, strike, expiry, rate, carry)
    forward_value = at_least(sign * exchanged.difference, 0)
    floor = at_least(option.value_with_no_vol(forward_value), forward_value)
    target = (price - floor).named("time_value")

    rounding = where(floor > 0, 4 * EPSILON * at_least(spot, strike), 0)
    is_flat = target <= rounding
    status = where(
        target < -rounding, BELOW_INTRINSIC, where(price >= option.strike, ABOVE_MAXIMUM, OK)
    )
    status = where(option.is_european, as_european["status"], status)
    intrinsic = at_least(option.intrinsic, 0)
    status = where(
        abs(price - intrinsic) <= where(intrinsic > 0, rounding, 0), AT_INTRINSIC, status
    )
    status = where(expiry <= 0, EXPIRED, status)

    def miss_at(deviation: Expr) -> Expr:
        found, height = value(option, deviation, black(sign, exchanged, deviation).price)
        share = at_least((found - floor) / target, SMALLEST)
        # Just above the boundary, the time value is height² × gain / deviation².
        gain = at_least(option.rate * option.strike - option.dividend * option.spot, 0)
        exercised = height * sqrt(gain / target) / deviation
        return where(floor > 0, where(height <= 0, exercised, sqrt(share)) - 1, log(share))

    start = as_european["vol"] * root
    start = where((start > 0) & (start < _LARGEST_START), start, _LARGEST_START)
    vega = exchanged.asset * npdf(d1_d2(exchanged.moneyness, start)[0])
    slope = vega / where(floor > 0, 2 * target, target)
    deviation = _secant(
        miss_at, start, slope, ~(status == OK) | is_flat | option.is_european | ~(target > 0)
    )

    def excess(vol: Expr) -> Expr:
        return value(option, vol * root, black(sign, exchanged, vol * root).price).price - price

    vol = root_of("vol", deviation / root, excess, lambda x, miss: miss / Derivative(x)(excess(x)))
    vol = where(option.is_european, as_european["vol"], where(is_flat, 0, vol))
    return {"vol": node("poison", status > OK, vol), "status": status}


american_vol = european.solver("american_vol", solve, ONE_BOUNDARY)
