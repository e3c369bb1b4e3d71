"""What a backend is given, and what it must do."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from gpugreeks.compiler.program import Program


class BackendUnavailable(RuntimeError):
    """A backend cannot run here. The message gives the cause, and what to install."""


@dataclass(slots=True)
class Job:
    program: Program
    inputs: list[Any]  # one for each of the program's: a float, or an array that broadcasts
    shape: tuple[int, ...]
    dtype: str
    order: str = "C"
    out: Sequence[Any] | None = None  # for each output, an array to fill or None
    threads: int | None = None
    check: bool = True  # whether the caller wants to hear of illegal inputs
    on_host: bool = False  # whether the outputs must be NumPy arrays

    @property
    def output_bytes(self) -> int:
        """The size of one output."""
        return math.prod(self.shape) * (8 if self.dtype == "float64" else 4)


def named(job: Job, outputs: Iterable[Any]) -> dict[str, Any]:
    return dict(zip(job.program.outputs, outputs, strict=True))


class Backend(Protocol):
    """Its constructor raises BackendUnavailable if it cannot run."""

    name: str

    def describe(self) -> str:
        """The hardware and libraries in use."""

    def run(self, job: Job) -> tuple[Mapping[str, Any], bool]:
        """The outputs, and whether an input was illegal. Such elements are NaN."""
