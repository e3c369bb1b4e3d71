"""A call whose caller will differentiate through it, in a library that no backend runs on."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from gpugreeks.api.call import Call
from gpugreeks.api.options import Settings
from gpugreeks.api.running import Computed, run
from gpugreeks.arrays import library_of
from gpugreeks.arrays.library import Array, Piece
from gpugreeks.backends import registry
from gpugreeks.backends.protocol import Job
from gpugreeks.compiler.program import Partial, Program
from gpugreeks.errors import InputError


def run_with_gradients(call: Call, settings: Settings, chunks: object) -> Computed:
    if settings.out is not None or chunks is not None or call.library.is_lazy:
        raise InputError("an input requires grad, so the result can be neither lazy nor put in out")
    computed = run(call, settings)
    assert computed.job is not None
    places = [list(call.numbers).index(name) for name in call.tracked]
    tracked = [x.reshape(np.shape(call.numbers[name])) for name, x in call.tracked.items()]
    job = computed.job.with_inputs(kept_as_they_are(computed.job.inputs, places))
    whole = Piece(derivatives(job, computed.backend, places), [None] * len(places))
    values = library_of(tracked[0]).attach(computed.values, tracked, lambda: [whole])
    return Computed(values, computed.backend)


def kept_as_they_are(inputs: Sequence[Array], tracked: Sequence[int]) -> list[Array]:
    """The caller may change an array before the gradients are taken. Its library notices that
    only of the tracked ones."""
    return [
        x if k in tracked or type(x) is float or not library_of(x).is_writable else x.copy()
        for k, x in enumerate(inputs)
    ]


def derivatives(
    job: Job, backend: str, places: Sequence[int]
) -> Callable[[Sequence[Partial]], list[Array]]:
    """Its argument counts the inputs as they come in `places`."""

    def compute(wanted: Sequence[Partial]) -> list[Array]:
        partials = ((name, tuple(places[k] for k in by)) for name, by in wanted)
        program = job.program.cached(Program.of_derivatives, *partials)
        own = Job(program, job.inputs, job.shape, job.dtype, threads=job.threads, check=False)
        values: Mapping[str, Array] = registry.load(backend).run(own).values
        return list(values.values())

    return compute
