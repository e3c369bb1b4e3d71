"""A book's sums as Dask tasks. The blocks and the order of addition are those of an eager call."""

import dataclasses
import itertools
import uuid
from typing import Any

import numpy as np

from gpugreeks.api.call import prepare
from gpugreeks.api.options import Settings
from gpugreeks.api.running import Computed, Whole
from gpugreeks.arrays import to_host
from gpugreeks.arrays.dask import DASK
from gpugreeks.arrays.library import Array, HostArray
from gpugreeks.backends.simd.sums import FEWEST_COLUMNS
from gpugreeks.books.book import BLOCK_POSITIONS, Book, Sums, add_sums, in_pairs, revalue
from gpugreeks.books.scenarios import Moves
from gpugreeks.errors import IllegalValue, require
from gpugreeks.modelling.definition import Definition

_WORK_PER_TASK = 1 << 32  # operations: about a second


@dataclasses.dataclass(frozen=True)
class _BlockWork:
    definition: Definition
    settings: Settings
    names: tuple[str, ...]
    groups: int
    moves: Moves
    whole: Whole

    def __call__(self, first_row: int, codes: HostArray, *inputs: Array) -> Sums:
        call = prepare(self.definition, dict(zip(self.names, inputs, strict=True)))
        book = Book(call, codes, self.groups, self.moves)
        try:
            sums = revalue(book, self.settings, whole=self.whole).values
        except IllegalValue as error:
            index = tuple(first_row + row for row in error.index)
            raise IllegalValue(error.argument, index, error.value, error.rule) from None
        return {name: to_host(values) for name, values in sums.items()}


def revalue_lazily(book: Book, settings: Settings) -> Computed:
    dask, arrays = require("dask", "scale"), DASK.functions
    if settings.raising:
        book.call.raise_if_illegal(settings.dtype)
    columns = [_by_block(x, book) for x in (book.codes, *book.call.numbers.values())]
    alone = settings._replace(threads=settings.threads or 1)  # tasks run side by side
    whole, names = Whole(book.repays_gpu(settings)), tuple(book.call.numbers)

    def sums_for(span: slice) -> Any:
        moves = book.moves.part(span)
        work = _BlockWork(book.call.definition, alone, names, book.groups, moves, whole)
        task = dask.delayed(work, name=f"revalue-{uuid.uuid4().hex}", traverse=False)

        def sum_of(block: slice) -> Any:
            return task(block.start, *(x[block.start // BLOCK_POSITIONS] for x in columns))

        return in_pairs(book.blocks, sum_of, dask.delayed(add_sums))

    parts = [(sums_for(span), span.stop - span.start) for span in _scenario_spans(book, settings)]
    meta = np.empty((0, 0), settings.dtype)
    values = {
        name: arrays.concatenate(
            [arrays.from_delayed(x[name], (book.groups, width), meta=meta) for x, width in parts], 1
        )
        for name in settings.outputs
    }
    return Computed(values, DASK.backend)


def _by_block(value: Array, book: Book) -> list[Any]:
    if np.shape(value) != book.codes.shape:
        return [value] * len(book.blocks)
    if not DASK.owns(value):
        return [value[block] for block in book.blocks]
    sizes = tuple(block.stop - block.start for block in book.blocks)
    return list(value.rechunk((sizes,)).to_delayed())


def _scenario_spans(book: Book, settings: Settings) -> list[slice]:
    """None is so narrow that it would be summed in another way than the whole."""
    count, rows = book.moves.count, min(len(book.codes), BLOCK_POSITIONS)
    wanted = rows * count * book.program(settings.outputs).cost // _WORK_PER_TASK
    cuts = np.linspace(0, count, max(min(wanted, count // FEWEST_COLUMNS), 1) + 1).astype(int)
    return list(itertools.starmap(slice, itertools.pairwise(cuts.tolist())))
