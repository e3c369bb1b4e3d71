"""Puts a lowered graph in an order that can be run, with no value in a loop that it can leave."""

import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gpugreeks.compiler.functions import where
from gpugreeks.compiler.graph import Expr, lock, substitute, walk
from gpugreeks.compiler.loops import size_of, turns_of

# What every target handles as it follows a schedule, and not from its table of operations.
STRUCTURE = frozenset(
    {"input", "const", "constants", "element", "look_up"}
    | {"index", "carried", "recurrence", "last", "tabulate"}
)
USUAL_TURNS = 40  # of a loop whose count is known only as it runs

_CLOSING = ("last", "tabulate")


class Carried(NamedTuple):
    state: Expr  # stands for the value as a turn begins
    start: Expr
    update: Expr


@dataclass(frozen=True, eq=False)
class Loop:
    """Runs `body` for each value of `index`, at least once.

    After each turn, every `tabulate` among the results takes its term, and then all the carried
    values take their updates at once. Each `last` among the results is what its state ends as.
    """

    index: Expr
    carried: list[Carried]
    body: list["Step"]
    results: list[Expr]
    args: tuple[Expr, ...]  # the values from outside that it reads

    @property
    def turns(self) -> int:
        """0 if it runs until every element is past its own count, `index.args[0]`."""
        return turns_of(self.index)

    @property
    def tables(self) -> list[Expr]:
        return [expr for expr in self.results if expr.op == "tabulate"]

    @property
    def finals(self) -> list[Expr]:
        return [expr for expr in self.results if expr.op == "last"]

    @property
    def ends(self) -> list[Expr]:
        """What a turn must compute."""
        return [*(table.args[1] for table in self.tables), *(c.update for c in self.carried)]


@dataclass(frozen=True, eq=False)
class Side:
    condition: Expr
    holds: bool

    def __eq__(self, other: object) -> bool:
        """`==` on expressions would make another."""
        return (
            isinstance(other, Side)
            and other.condition is self.condition
            and other.holds == self.holds
        )

    def __hash__(self) -> int:
        return hash(self.condition) + self.holds


@dataclass(frozen=True, eq=False)
class Branch:
    """Runs `body` if any element at hand is on that side; else the results may be anything."""

    side: Side
    body: list["Step"]
    results: list[Expr]
    args: tuple[Expr, ...]


Step: TypeAlias = Expr | Loop | Branch


def results(step: Step) -> Sequence[Expr]:
    return (step,) if isinstance(step, Expr) else step.results


def unbranched(steps: Iterable[Step]) -> list[Expr | Loop]:
    return [x for s in steps for x in (unbranched(s.body) if isinstance(s, Branch) else [s])]


def operations_in(step: Step) -> int:
    if isinstance(step, Expr):
        return step.operation.work if step.args else 0
    turns = step.turns or USUAL_TURNS if isinstance(step, Loop) else 1
    return turns * (1 + sum(map(operations_in, step.body)))


def values_in(step: Step) -> int:
    """How many numbers it would hold for each element, if none were let go."""
    own = sum(max(size_of(expr), 1) for expr in results(step) if expr.op != "constants")
    return own if isinstance(step, Expr) else own + sum(map(values_in, step.body))


def schedule(
    roots: Iterable[Expr],
    given: Collection[Expr] = frozenset(),
    kind: Callable[[Expr], Hashable] = lambda expr: None,
) -> list[Step]:
    """The steps that compute `roots` from inputs and `given` values.

    Of the outermost loops, only those of one `kind` are joined.
    """
    with lock:
        return _Scheduler().steps(list(roots), given, kind)


class _Inside(NamedTuple):
    states: list[Expr]
    reads: list[Expr]
    work: frozenset[Expr]


class _Scheduler:
    def __init__(self) -> None:
        self.insides: dict[Expr, _Inside] = {}
        self.updates: dict[Expr, Expr] = {}

    def steps(
        self, roots: list[Expr], given: Collection[Expr], kind: Callable[[Expr], Hashable]
    ) -> list[Step]:
        order = walk(roots, lambda expr: () if expr in given else self._reads(expr))
        loop_of = self._loops([expr for expr in order if expr not in given], kind)

        def children(expr: Expr) -> Sequence[Expr]:
            return () if expr in given else loop_of.get(expr, expr).args

        steps = (loop_of.get(expr, expr) for expr in walk(roots, children) if expr not in given)
        return list(dict.fromkeys(steps))

    def _reads(self, expr: Expr) -> Sequence[Expr]:
        return self._inside(expr).reads if expr.op in _CLOSING else expr.args

    def _update(self, state: Expr) -> Expr:
        """A recurrence's next value, in terms of the recurrence itself."""
        if state not in self.updates:
            _, _, update, carried = state.args
            self.updates[state] = substitute([update], {carried: state})[0]
        return self.updates[state]

    def _inside(self, closing: Expr) -> _Inside:
        """The recurrences of the loop that `closing` closes, and what it reads from outside."""
        if closing not in self.insides:
            index, term = closing.args

            def is_state(expr: Expr) -> bool:
                return expr.op == "recurrence" and expr.args[0] is index

            def children(expr: Expr) -> Sequence[Expr]:
                if index.detail not in expr.free:
                    return ()
                return (expr.args[1], self._update(expr)) if is_state(expr) else self._reads(expr)

            met = walk([index, term], children)
            reads = [expr for expr in met if index.detail not in expr.free]
            work = frozenset(met).difference(reads, [index])
            self.insides[closing] = _Inside(list(filter(is_state, met)), reads, work)
        return self.insides[closing]

    def _loops(self, order: list[Expr], kind: Callable[[Expr], Hashable]) -> dict[Expr, Loop]:
        """Joins loops of one index that share work, those that share the most first."""
        closings = [expr for expr in order if expr.op in _CLOSING]
        needs: dict[Expr, frozenset[Expr]] = {}  # the loops that must have ended first
        for expr in order if closings else ():
            reads = [read for read in self._reads(expr) if read in needs]
            ended = frozenset(read for read in reads if read.op in _CLOSING)
            needs[expr] = ended.union(*(needs[read] for read in reads))

        shared = {
            (a, b): len(self._inside(a).work & self._inside(b).work)
            for a, b in itertools.combinations(closings, 2)
            if a.args[0] is b.args[0] and kind(a) == kind(b)
        }
        group = {expr: frozenset([expr]) for expr in closings}
        for (a, b), size in sorted(shared.items(), key=lambda item: -item[1]):
            both, before = group[a] | group[b], needs[a] | needs[b]
            if size and b not in group[a] and before.isdisjoint(both):
                for expr in closings:
                    if expr in both:
                        group[expr], needs[expr] = both, before
                    elif not needs[expr].isdisjoint(both):
                        needs[expr] |= both | before
        groups = ([x for x in closings if x in each] for each in dict.fromkeys(group.values()))
        return {expr: loop for loop in map(self._loop, groups) for expr in loop.results}

    def _loop(self, closings: list[Expr]) -> Loop:
        index, insides = closings[0].args[0], [self._inside(expr) for expr in closings]
        states = dict.fromkeys(state for inside in insides for state in inside.states)
        args = dict.fromkeys(read for inside in insides for read in inside.reads)
        kept = {expr.args[1] for expr in closings if expr.op == "last"}
        carried = []
        for state in states:
            update = self._update(state)
            if state in kept and not turns_of(index):  # it must stand still past its own count
                assert not size_of(state), "a loop that carries a table has a fixed count"
                update = where(index < index.args[0], update, state)
            carried.append(Carried(state, state.args[1], update))
        loop = Loop(index, carried, [], closings, tuple(args))
        loop.body.extend(self.steps(loop.ends, {index, *states, *args}, lambda expr: None))
        return loop


def interleaved(steps: Sequence[Step]) -> list[Step]:
    """Each step as late as its readers allow, which sets independent chains side by side."""
    lead: dict[Expr, int] = {}  # by how much a value must precede the end
    starts = {}
    for step in reversed(steps):
        latency = step.operation.latency if isinstance(step, Expr) else 1
        starts[step] = max(lead.get(expr, 0) for expr in results(step)) + latency
        for arg in step.args:
            lead[arg] = max(lead.get(arg, 0), starts[step])
    return sorted(steps, key=lambda step: -starts[step])
