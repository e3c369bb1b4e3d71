"""The ratios that the kernel is tuned for, beside their goals."""

from typing import NamedTuple

from benchmarks.timing import Races, print_table

SURFACE = "2000 × 2000 surface, 13 outputs, reused arrays"
CONTRACTS = "2 million contracts, {}".format
OURS = "gpugreeks"


class Goal(NamedTuple):
    """One side's time over another's, in one race."""

    work: str
    race: str
    over: str
    under: str
    limit: float
    is_ceiling: bool = False


def _model(name: str, limit: float) -> Goal:
    return Goal(f"`{name}`, time over `bsm`'s", name, name, "bsm", limit, is_ceiling=True)


GOALS = [
    Goal("surface, speed over Numba's", SURFACE, "Numba", OURS, 3.5),
    Goal("the same, over only writing the bytes", SURFACE, "only writing the bytes", OURS, 0.7),
    Goal("fresh arrays in a loop, over reused ones", SURFACE, OURS, f"{OURS}, with no out=", 0.85),
    Goal("five Greeks, speed over pyvolr's", CONTRACTS("five Greeks"), "pyvolr", OURS, 12),
    Goal("price, speed over pyvolr's", CONTRACTS("price"), "pyvolr", OURS, 8),
    Goal("implied vol, speed over pyvolr's", CONTRACTS("implied vol"), "pyvolr", OURS, 13),
    _model("barrier", 4),
    _model("lookback_floating", 4),
    _model("merton_jump", 20),
]


def print_goals(races: Races) -> None:
    rows = []
    for goal in (goal for goal in GOALS if goal.race in races):
        ratio = races[goal.race][goal.over] / races[goal.race][goal.under]
        is_met = ratio <= goal.limit if goal.is_ceiling else ratio >= goal.limit
        limit = f"{'≤' if goal.is_ceiling else '≥'} {goal.limit:g}"
        rows.append((goal.work, ratio, limit, "yes" if is_met else "no"))
    if rows:
        print_table("Goals", ["work", "measured", "goal", "met"], rows)
