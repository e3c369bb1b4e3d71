"""What a backend is given, and what it must do."""

import abc
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gpugreeks.arrays.library import HOST, Array, HostArray, Library, Shape
from gpugreeks.compiler.program import Program
from gpugreeks.compiler.stages import COLUMN, ROW
from gpugreeks.errors import BackendUnavailable

# Runs a small job with no tiles and no threads. It gives the outputs and whether an input was
# illegal, or None if the inputs do not suit it.
Direct: TypeAlias = Callable[[list[Array]], tuple[dict[str, Array], bool] | None]


@dataclass(slots=True)
class Job:
    program: Program
    inputs: list[Array]  # one for each of the program's: a float, or an array that broadcasts
    shape: Shape
    dtype: str
    order: str = "C"
    out: Sequence[Array | None] | None = None  # for each output, an array to fill or None
    threads: int | None = None
    check: bool = True  # whether the caller wants to hear of illegal inputs
    on_host: bool = False  # whether the outputs must be NumPy arrays

    def with_inputs(self, inputs: list[Array]) -> "Job":
        """Several times quicker than `dataclasses.replace`."""
        rest = (
            self.shape,
            self.dtype,
            self.order,
            self.out,
            self.threads,
            self.check,
            self.on_host,
        )
        return Job(self.program, inputs, *rest)

    @property
    def output_bytes(self) -> int:
        """The size of one output."""
        return math.prod(self.shape) * (8 if self.dtype == "float64" else 4)


@dataclass(frozen=True)
class SumJob:
    """A program's outputs over rows × columns, each summed over the rows of every group."""

    program: Program
    inputs: list[Array]
    # A SCALAR is a float or has no axis, and a ROW input has one. A COLUMN input has two: a line
    # for each group, or one for all.
    axes: tuple[int, ...]
    codes: HostArray  # each row's group, counted from 0
    groups: int
    columns: int
    dtype: str
    threads: int | None = None
    check: bool = True  # if so, the work may stop at an illegal input
    on_host: bool = False
    advance: Callable[[int], object] = lambda cells: None  # hears of cells done, on any thread

    @property
    def rows(self) -> int:
        return len(self.codes)

    @property
    def columns_differ_by_group(self) -> bool:
        pairs = zip(self.inputs, self.axes, strict=True)
        return any(axes == COLUMN and len(value) > 1 for value, axes in pairs)

    def part(self, rows: slice | HostArray, group: int, columns: slice) -> list[Array]:
        """The inputs of some cells, with at most one axis each."""
        parts = list(self.inputs)
        for k, (value, axes) in enumerate(zip(self.inputs, self.axes, strict=True)):
            if axes == ROW:
                parts[k] = value[rows]
            elif axes == COLUMN:
                parts[k] = value[group if len(value) > 1 else 0, columns]
        return parts


class Outcome(NamedTuple):
    values: Mapping[str, Array]
    illegal: bool  # whether an input was; such elements are NaN
    backend: str


class Backend(abc.ABC):
    """Its constructor raises BackendUnavailable if it cannot run."""

    name: str
    library: Library = HOST  # of its results. It reads these arrays in place, and the host's.

    @abc.abstractmethod
    def describe(self) -> str:
        """The hardware and libraries in use. It raises BackendUnavailable if they fail."""

    @abc.abstractmethod
    def run(self, job: Job) -> Outcome: ...

    def sum(self, job: SumJob) -> Outcome:
        """Each output by group and column. A group with an unusable row is NaN."""
        raise BackendUnavailable(f"the {self.name} backend cannot sum")

    def carry_out(self, job: Job | SumJob) -> Outcome:
        return self.sum(job) if isinstance(job, SumJob) else self.run(job)

    def precision(self, dtype: str, inputs: Sequence[float | Array], *, insist: bool) -> str:
        """The dtype that it will work in. With `insist`, it raises rather than give another."""
        return dtype

    def outcome(self, job: Job, outputs: Iterable[Array], illegal: bool) -> Outcome:
        """Scalars in give scalars out, on the host as in NumPy."""
        if self.library is HOST and not job.shape and job.out is None:
            outputs = [array[()] for array in outputs]
        return self.named(job.program, outputs, illegal)

    def named(self, program: Program, outputs: Iterable[Array], illegal: bool) -> Outcome:
        return Outcome(dict(zip(program.outputs, outputs, strict=True)), illegal, self.name)
