"""What a backend is given, and what it must do."""

import abc
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from gpugreeks.arrays.library import HOST, Array, Library, Shape
from gpugreeks.compiler.program import Program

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

    def precision(self, dtype: str, inputs: Sequence[float | Array], *, insist: bool) -> str:
        """The dtype that it will work in. With `insist`, it raises rather than give another."""
        return dtype

    def outcome(self, job: Job, outputs: Iterable[Array], illegal: bool) -> Outcome:
        """Scalars in give scalars out, on the host as in NumPy."""
        if self.library is HOST and not job.shape and job.out is None:
            outputs = [array[()] for array in outputs]
        return Outcome(dict(zip(job.program.outputs, outputs, strict=True)), illegal, self.name)
