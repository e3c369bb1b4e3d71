"""Fit the approximations in gpugreeks/compiler/coefficients.py: `make coefficients`.

Each is a weighted least-squares fit in 60-digit arithmetic, reweighted towards the minimax
solution (Lawson), with the denominator of a rational fit iterated (Sanathanan-Koerner).
"""

from collections.abc import Callable
from pathlib import Path

import mpmath as mp

mp.mp.dps = 60
POINTS = 160
ROUNDS = 14
TARGET = Path(__file__).parents[1] / "gpugreeks/compiler/coefficients.py"
Function = Callable[[mp.mpf], mp.mpf]


def chebyshev(low: float, high: float) -> list[mp.mpf]:
    cosines = (mp.cos(mp.pi * (k + 0.5) / POINTS) for k in range(POINTS))
    return [(high + low) / mp.mpf(2) + (high - low) / mp.mpf(2) * c for c in cosines]


def fit(
    function: Function, weight: Function, points: list[mp.mpf], top: int, bottom: int = 0
) -> tuple[list[mp.mpf], list[mp.mpf], mp.mpf]:
    """Numerator and denominator of the given degrees, constant first, and the worst error."""
    values, weights = [function(x) for x in points], [weight(x) for x in points]
    emphasis = [mp.mpf(1)] * len(points)
    scales = [(1 + abs(x) / 4) ** bottom for x in points]
    fits = []
    for round_ in range(ROUNDS):
        rows, targets = [], []
        for x, y, w, e, scale in zip(points, values, weights, emphasis, scales, strict=True):
            factor = w * mp.sqrt(e) / scale
            powers = [factor * x**k for k in range(max(top, bottom) + 1)]
            rows.append(powers[: top + 1] + [-y * power for power in powers[1 : bottom + 1]])
            targets.append(factor * y)
        matrix = mp.matrix(rows)
        with mp.workdps(150):
            solution = list(mp.lu_solve(matrix.T * matrix, matrix.T * mp.matrix(targets)))
        numerator, denominator = solution[: top + 1], [mp.mpf(1), *solution[top + 1 :]]
        scales = [mp.polyval(denominator[::-1], x) for x in points]
        errors = [
            abs(w * (mp.polyval(numerator[::-1], x) / scale - y))
            for x, y, w, scale in zip(points, values, weights, scales, strict=True)
        ]
        fits.append((numerator, denominator, max(errors)))
        if round_ >= 2:
            emphasis = [e * error / max(errors) for e, error in zip(emphasis, errors, strict=True)]
    return min(fits, key=lambda found: found[2])


def mills(z: mp.mpf) -> mp.mpf:
    return mp.ncdf(-z) / mp.npdf(z)


def moment_ratio(z: mp.mpf) -> mp.mpf:
    """Minus the third derivative of Mills' ratio over the second."""
    with mp.workdps(150):
        first = 1 - z * mills(z)
        second = mills(z) - z * first
        return 2 * first / second - z


def atanh_remainder(square: mp.mpf) -> mp.mpf:
    return 2 * (mp.atanh(mp.sqrt(square)) / mp.sqrt(square) - 1) / square


def table(name: str, comment: str, fits: list[tuple[list[mp.mpf], mp.mpf]]) -> str:
    lines = [f"# {comment}", f"{name} = {{"]
    for dtype, (coefficients, error) in zip(("float64", "float32"), fits, strict=True):
        lines.append(f'    "{dtype}": (  # relative error of the fit: {float(error):.1e}')
        lines += [f"        {float(c)!r}," for c in coefficients]
        lines.append("    ),")
    return "\n".join([*lines, "}"])


def main() -> None:
    reduced = chebyshev(-0.3467, 0.3467)
    exp = [fit(lambda r: (mp.expm1(r) - r) / r**2, abs, reduced, n) for n in (9, 4)]
    squares = chebyshev(0, 0.02944)
    log = [fit(atanh_remainder, lambda x: x / 2, squares, n) for n in (6, 2)]
    half_line = [4 * (1 + u) / (1 - u) - 0.5 for u in chebyshev(-1, 1)]
    tail = [fit(lambda z: 1 / mills(z) - z, mills, half_line, n, n + 1) for n in (9, 4)]
    ratio = [fit(moment_ratio, lambda z: 1 / moment_ratio(z), half_line, n, n + 1) for n in (10, 4)]
    tables = [
        '"""Written by scripts/fit_coefficients.py. Constant terms come first."""',
        table("EXPM1", "(e^r - 1 - r) / r^2 for |r| <= ln(2) / 2", [(f[0], f[2]) for f in exp]),
        table("ATANH", "2 (atanh(f) - f) / f^3 in f^2 <= 0.02944", [(f[0], f[2]) for f in log]),
        table(
            "MILLS_NUMERATOR",
            "Mills' ratio is 1 / (z + numerator(z) / denominator(z)) for z >= -0.5",
            [(f[0], f[2]) for f in tail],
        ),
        table("MILLS_DENOMINATOR", "Its denominator", [(f[1], f[2]) for f in tail]),
        table(
            "MOMENT_NUMERATOR",
            "Minus the third derivative of Mills' ratio over the second is this over the next",
            [(f[0], f[2]) for f in ratio],
        ),
        table("MOMENT_DENOMINATOR", "Its denominator", [(f[1], f[2]) for f in ratio]),
    ]
    TARGET.write_text("\n\n".join(tables) + "\n")


if __name__ == "__main__":
    main()
