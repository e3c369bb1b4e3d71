"""A book's sums: in blocks of positions that a backend takes whole, added up in pairs."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

import numpy as np

from gpugreeks.api.call import Call, library_of_all
from gpugreeks.api.options import AUTO, Settings
from gpugreeks.api.running import Computed, Whole
from gpugreeks.arrays import library_of, scope_of, to_host
from gpugreeks.arrays.library import HOST, Array, Library, Shape
from gpugreeks.backends import placement, registry
from gpugreeks.backends.allocation import refuse_if_too_large
from gpugreeks.backends.protocol import Backend, Job, SumJob
from gpugreeks.backends.slices import spans
from gpugreeks.books.diagnosis import raise_for_the_culprit
from gpugreeks.books.revaluation import revaluation
from gpugreeks.books.scenarios import Moves
from gpugreeks.compiler.program import Program
from gpugreeks.compiler.stages import COLUMN, ROW, SCALAR

BLOCK_POSITIONS = 1 << 18

Sums: TypeAlias = dict[str, Array]
Part = TypeVar("Part")


@dataclass(frozen=True)
class Book:
    call: Call  # the model's inputs, and last the quantity
    codes: Array  # each position's group
    groups: int
    moves: Moves

    @property
    def numbers(self) -> list[Array]:
        return [*self.call.numbers.values(), *self.moves.values.values()]

    @property
    def library(self) -> Library:
        return library_of_all({str(k): x for k, x in enumerate(self.numbers)})

    @property
    def blocks(self) -> list[slice]:
        return spans(0, len(self.codes), BLOCK_POSITIONS) or [slice(0, 0)]

    def program(self, outputs: tuple[str, ...]) -> Program:
        *inputs, _ = self.call.numbers
        moves = tuple(self.moves.values)
        return self.call.definition.cached(revaluation, outputs, tuple(inputs), moves)

    def repays_gpu(self, settings: Settings) -> bool:
        shapes: list[Shape] = [(*np.shape(x), 1) for x in self.call.numbers.values()]
        shapes += [np.shape(x)[1:] for x in self.moves.values.values()]
        shape, sums = (len(self.codes), self.moves.count), self.groups * self.moves.count
        program = self.program(settings.outputs)
        return placement.repays_gpu(program, settings.dtype, shapes, shape, sums)


def in_pairs(
    blocks: list[slice], sum_of: Callable[[slice], Part], add: Callable[[Part, Part], Part]
) -> Part:
    if len(blocks) == 1:
        return sum_of(blocks[0])
    half = len(blocks) // 2
    return add(in_pairs(blocks[:half], sum_of, add), in_pairs(blocks[half:], sum_of, add))


def add_sums(first: Sums, second: Sums) -> Sums:
    with scope_of(next(iter(first.values()))), np.errstate(all="ignore"):
        return {name: values + second[name] for name, values in first.items()}


def revalue(
    book: Book,
    settings: Settings,
    advance: Callable[[int], object] = lambda cells: None,
    whole: Whole | None = None,
) -> Computed:
    """Each output by group and scenario. A tile, for which `whole` is given, stays where it is."""
    library, program = book.library, book.program(settings.outputs)
    required = library.backend if settings.backend == AUTO else settings.backend
    backend = placement.cpu() if required is None else registry.load(required)
    repays_gpu = required is None and (whole.repays_gpu if whole else book.repays_gpu(settings))
    inputs, axes = laid_out(book, backend)
    dtype = backend.precision(settings.dtype, inputs, insist=settings.dtype_was_asked)
    if backend.library is HOST:
        sums = Job(program, [], (book.groups, book.moves.count), dtype)
        refuse_if_too_large(sums, len(program.outputs))
    job_for = functools.partial(
        SumJob,
        program,
        axes=axes,
        groups=book.groups,
        columns=book.moves.count,
        dtype=dtype,
        threads=settings.threads,
        check=settings.raising,
        on_host=whole is not None and library is not backend.library,
        advance=advance,
    )
    ran_on = backend.name

    def sum_of(block: slice) -> Sums:
        nonlocal ran_on
        with scope_of(next((x for x in inputs if library.owns(x)), 0.0)):
            part = [x[block] if own == ROW else x for x, own in zip(inputs, axes, strict=True)]
        job = job_for(part, codes=book.codes[block])
        outcome = placement.try_gpu(job, is_tile=whole is not None) if repays_gpu else None
        outcome = outcome or (placement.on_cpu(job) if required is None else backend.sum(job))
        if outcome.illegal and settings.raising:
            raise_for_the_culprit(book.call, book.moves, job, block.start)
        ran_on = outcome.backend
        return dict(outcome.values)

    return Computed(in_pairs(book.blocks, sum_of, add_sums), ran_on)


def laid_out(book: Book, backend: Backend) -> tuple[list[Array], tuple[int, ...]]:
    """The inputs where the backend can read them, and their axes."""
    inputs, axes = [], []
    for place, value in enumerate(book.numbers):
        if type(value) is not float and library_of(value) is not backend.library:
            value = to_host(value)
        own = SCALAR if type(value) is float else ROW if place < len(book.call.numbers) else COLUMN
        if own == ROW and value.shape in ((), (1,)) and value.shape != (len(book.codes),):
            with scope_of(value):
                own, value = SCALAR, value.reshape(())
            if library_of(value) is HOST:
                value = float(np.ma.filled(value.astype(float), np.nan))
        inputs.append(value)
        axes.append(own)
    return inputs, tuple(axes)
