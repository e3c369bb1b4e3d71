"""Chooses a backend for a call, and runs it."""

from collections.abc import Mapping
from typing import NamedTuple

from gpugreeks.api.call import Call
from gpugreeks.api.options import AUTO, Settings
from gpugreeks.api.out import attach_out, library_of_out
from gpugreeks.arrays import to_host
from gpugreeks.arrays.library import HOST, Array
from gpugreeks.backends import placement, registry
from gpugreeks.backends.protocol import Backend, Job
from gpugreeks.errors import InputError


class Computed(NamedTuple):
    values: Mapping[str, Array]
    backend: str
    job: Job | None = None  # as it was run


class Whole(NamedTuple):
    """What a tile must know of the job that it is part of."""

    repays_gpu: bool


def run(call: Call, settings: Settings, whole: Whole | None = None) -> Computed:
    """The outputs of a tile, for which `whole` is given, stay where its inputs are."""
    required = _required_backend(call, settings)
    backend = placement.cpu() if required is None else registry.load(required)
    job = _job(call, settings, backend)
    if whole is not None:
        job.on_host = call.library is not backend.library

    outcome = None
    if required is None and call.shape:
        repays_gpu = call.repays_gpu(settings) if whole is None else whole.repays_gpu
        outcome = placement.try_gpu(job, is_tile=whole is not None) if repays_gpu else None
    if outcome is None:
        outcome = placement.on_cpu(job) if required is None else backend.run(job)

    if settings.raising and (outcome.illegal or 0 in call.shape):
        call.raise_if_illegal(job.dtype)
        if outcome.illegal:
            name = call.definition.name
            raise InputError(f"an input of {name} is within rounding of a rule's limit")
    return Computed(outcome.values, outcome.backend, job)


def _required_backend(call: Call, settings: Settings) -> str | None:
    """The one that is named, or that the arrays belong to. None leaves it to what pays."""
    if settings.backend != AUTO:
        return settings.backend
    return call.library.backend or library_of_out(settings.out).backend


def _job(call: Call, settings: Settings, backend: Backend) -> Job:
    inputs = list(call.numbers.values())
    if call.library is not HOST and call.library is not backend.library:
        inputs = [value if type(value) is float else to_host(value) for value in inputs]
    job = Job(
        call.program(settings.outputs),
        inputs,
        call.shape,
        backend.precision(settings.dtype, inputs, insist=settings.dtype_was_asked),
        settings.order,
        threads=settings.threads,
        check=settings.raising,
    )
    if settings.out is not None:
        attach_out(settings.out, call, job, backend)
    return job
