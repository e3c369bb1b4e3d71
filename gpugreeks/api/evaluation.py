"""One call of a model, from the caller's arguments to the backend's arrays."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpugreeks.api import options as check
from gpugreeks.api.arrays import home, is_traced, overlap, to_host
from gpugreeks.api.conversion import convert
from gpugreeks.api.diagnosis import public_name, raise_if_illegal
from gpugreeks.api.labels import NO_LABELS, Labels, strip_labels
from gpugreeks.backends import registry
from gpugreeks.backends.protocol import Backend, Job
from gpugreeks.errors import InputError
from gpugreeks.models.definition import Definition
from gpugreeks.models.rules import Choice

# Operations per byte moved from which a GPU should beat the CPU on host data, and the least work
# that repays starting one. Estimated from bus and kernel speeds; not measured on a GPU.
GPU_INTENSITY = 8
GPU_WORK = 1 << 31

_PLAIN = frozenset({float, int, str, np.ndarray, np.float64, list})


@functools.lru_cache(1024)
def input_names(definition: Definition, keywords: tuple[str, ...]) -> tuple[str, ...]:
    """The inputs of a call with these keywords, in the model's own order."""
    yields = [name for name in ("dividend", "carry") if name in keywords and definition.has_carry]
    if len(yields) == 2:
        raise InputError("give dividend or carry, not both: carry = rate - dividend")
    names = (*definition.arguments, *yields)
    if unknown := [name for name in keywords if name not in names]:
        takes = ", ".join(definition.arguments) + ", dividend or carry" * definition.has_carry
        raise TypeError(f"{definition.name}() has no argument {unknown[0]!r}; it takes {takes}")
    if absent := [n for n in names if n not in keywords and n not in definition.defaults]:
        raise TypeError(f"{definition.name}() needs {', '.join(absent)}")
    return ("sign", *names)


def gather(definition: Definition, kind: Any, inputs: dict[str, Any]) -> dict[str, Any]:
    """All the inputs of a call, defaults included, in the model's own order."""
    keywords = tuple(inputs)
    if "carry" in inputs or "dividend" in inputs:
        keywords = tuple(k for k in inputs if inputs[k] is not None or k in definition.arguments)
    given = {**definition.defaults, **inputs, "sign": kind}
    return {name: given[name] for name in input_names(definition, keywords)}


@dataclass(slots=True)
class Call:
    """A call's inputs, converted and broadcast but not yet held against their rules."""

    definition: Definition
    given: dict[str, Any]
    numbers: dict[str, Any]
    arrays: dict[str, Any]  # those of `numbers` that are not plain floats
    shape: tuple[int, ...]
    labels: Labels
    home: str

    def raise_if_illegal(self, dtype: str) -> None:
        """Holds all inputs that are at hand against their rules."""
        at_hand = {
            name: value
            for name, value in self.numbers.items()
            if home(value) != "dask" and not is_traced(value)
        }
        raise_if_illegal(self.definition, self.given, at_hand, dtype)

    def dtype(self, asked: Any) -> str:
        if asked is not None:
            return check.check_dtype(asked)
        found = "float64"
        for name, array in self.arrays.items():
            if not isinstance(self.definition.rule(name), Choice):
                if array.dtype.kind == "f" and array.dtype.itemsize == 4:
                    found = "float32"
                elif not getattr(array, "weak_type", False):  # JAX's mark on a Python scalar
                    return "float64"
        return found


def prepare(definition: Definition, given: dict[str, Any]) -> Call:
    labels, where, plain = NO_LABELS, "host", _PLAIN.issuperset(map(type, given.values()))
    if not plain:
        given, labels = strip_labels(given)
    numbers, arrays = dict(given), {}
    for name, value in given.items():
        if type(value) is not float:
            numbers[name] = value = convert(public_name(name), value, definition.rule(name))
            if type(value) is not float:
                arrays[name] = value
    if not plain:
        homes = set(map(home, arrays.values())) - {"host"}
        if len(homes) > 1:
            raise InputError(f"{' and '.join(sorted(homes))} arrays cannot be mixed in one call")
        where = homes.pop() if homes else "host"
    shape = _broadcast(arrays) if arrays else ()
    if labels.as_xarray and len(shape) > len(labels.dims):
        raise InputError("an unlabelled input has more axes than the xarray inputs: label it too")
    return Call(definition, given, numbers, arrays, shape, labels, where)


def _broadcast(arrays: dict[str, Any]) -> tuple[int, ...]:
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) == 1:
        return tuple(shapes.pop())
    try:
        return np.broadcast_shapes(*shapes)
    except (ValueError, TypeError):
        listed = ", ".join(f"{public_name(name)} {x.shape}" for name, x in arrays.items())
        raise InputError(f"the shapes do not broadcast: {listed}") from None


def evaluate(
    call: Call, options: dict[str, Any], order: str = "C"
) -> tuple[Mapping[str, Any], str]:
    """The outputs by name, and the backend that made them."""
    definition, get = call.definition, options.get
    outputs = check.check_outputs(get("outputs"), definition.outputs)
    raising = "errors" not in options or (
        check.check_word("errors", get("errors"), ("raise", "nan")) == "raise"
    )
    dtype, wanted = call.dtype(get("dtype")), check.check_backend(get("backend"))
    threads = check.check_threads(get("threads")) if call.shape or "threads" in options else None
    if call.home == "dask":
        from gpugreeks.api.lazy import evaluate_lazily

        return evaluate_lazily(call, options | {"outputs": outputs, "dtype": dtype}, order), "dask"

    program = definition.program(outputs, tuple(call.numbers))
    inputs = list(call.numbers.values())
    job = Job(program, inputs, call.shape, dtype, order, None, threads, raising)
    backend = _choose(wanted, call.home, job, get("out"))
    if call.home not in ("host", backend.name):
        job.inputs = [value if type(value) is float else to_host(value) for value in inputs]
    if backend.name == "jax":
        from gpugreeks.backends.jax import usable_dtype

        job.dtype = usable_dtype(dtype, job.inputs)
        if job.dtype != dtype and get("dtype") is not None:
            raise InputError(
                "dtype='float64' under a JAX transform needs JAX's own float64: "
                "call jax.config.update('jax_enable_x64', True) first"
            )
    if get("out") is not None:
        _attach_out(call, job, backend, options["out"])
    values, illegal = backend.run(job)
    if raising and (illegal or 0 in call.shape):
        call.raise_if_illegal(job.dtype)
        if illegal:
            raise InputError(f"an input of {definition.name} is within rounding of a rule's limit")
    if not call.shape and job.out is None and backend.name in ("simd", "numpy"):
        values = {name: value[()] for name, value in values.items()}
    return values, backend.name


def _choose(wanted: str, where: str, job: Job, out: Any) -> Backend:
    if wanted != "auto":
        return registry.load(wanted)
    if where != "host":
        return registry.load(where)
    if hasattr(out, "values") and any(home(array) == "cupy" for array in out.values()):
        return registry.load("cupy")
    if job.shape and _repays_gpu(job) and (gpu := registry.find_gpu()):
        job.on_host = True
        return gpu
    return registry.find("simd") or registry.load("numpy")


def _repays_gpu(job: Job) -> bool:
    size = math.prod(job.shape)
    work = size * job.program.cost
    if work < GPU_WORK:
        return False
    elements = size * len(job.program.outputs) + sum(map(np.size, job.inputs))
    return work > GPU_INTENSITY * elements * np.dtype(job.dtype).itemsize


def _attach_out(call: Call, job: Job, backend: Backend, out: Any) -> None:
    if backend.name == "jax":
        raise InputError("out cannot be used with JAX, whose arrays are immutable")
    job.out = check.check_out(out, job, call.definition.outputs, backend.name == "cupy")
    targets: Sequence[Any] = [array for array in job.out if array is not None]
    job.on_host |= any(isinstance(array, np.ndarray) for array in targets)
    for k, value in enumerate(job.inputs):
        if type(value) is not float and any(overlap(value, array) for array in targets):
            job.inputs[k] = value.copy()
            if job.check:  # before the caller's input is overwritten
                call.raise_if_illegal(job.dtype)
