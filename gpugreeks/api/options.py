"""The keyword options that every model takes, and their checks."""

import functools
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import DTypeLike

from gpugreeks.api.arrays import adopt, home, is_a, overlap
from gpugreeks.backends import registry
from gpugreeks.backends.protocol import Job
from gpugreeks.errors import InputError
from gpugreeks.models.greeks import ALIASES

Values: TypeAlias = Any  # a number, or any array or column of numbers; the libraries share no type
Kind: TypeAlias = Any  # a word, a sign, or any array or column of them
BackendName: TypeAlias = Literal["auto", "cupy", "jax", "simd", "numpy"]


class Options(TypedDict, total=False):
    outputs: str | Iterable[str] | None
    backend: BackendName | str | None
    dtype: DTypeLike | None
    out: Mapping[str, Any] | None
    errors: Literal["raise", "nan"]
    threads: int | None


OPTION_NAMES = frozenset(Options.__annotations__)


def check_word(name: str, value: object, allowed: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{name} = {value!r}: must be one of {', '.join(map(repr, allowed))}")
    return value


def check_outputs(outputs: Any, known: tuple[str, ...]) -> tuple[str, ...]:
    if outputs is None:
        return known
    names = [outputs] if isinstance(outputs, str) or not isinstance(outputs, Iterable) else outputs
    chosen = [check_word("outputs", ALIASES.get(str(name), name), known) for name in names]
    if not chosen:
        raise InputError(f"outputs is empty: name at least one of {', '.join(known)}")
    if isinstance(outputs, set | frozenset):
        chosen.sort(key=known.index)
    return tuple(map(str, dict.fromkeys(chosen)))


def _environment(name: str) -> str | None:
    return os.environ.get(name) or None


def check_backend(backend: object) -> str:
    allowed = ("auto", *registry.NAMES)
    if backend is not None:
        return check_word("backend", backend, allowed)
    default = _environment("GPUGREEKS_BACKEND")
    return "auto" if default is None else check_word("GPUGREEKS_BACKEND", default, allowed)


def check_threads(threads: object) -> int | None:
    name = "threads"
    if threads is None:
        name, text = "GPUGREEKS_THREADS", _environment("GPUGREEKS_THREADS")
        if text is None:
            return None
        threads = int(text) if text.strip().isdecimal() else text
    return check_whole_number(name, threads)


def check_whole_number(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 1:
        raise InputError(f"{name} = {value!r}: must be a whole number >= 1")
    return int(value)


def check_dtype(dtype: Any) -> str:
    try:
        return check_word("dtype", _dtype_name(dtype), ("float64", "float32"))
    except TypeError:
        return check_word("dtype", dtype, ("float64", "float32"))


@functools.lru_cache(64)
def _dtype_name(dtype: Any) -> str:
    return str(np.dtype(dtype).name)


def settle(options: Mapping[str, Any], known: tuple[str, ...], dtype: str) -> dict[str, Any]:
    """The options checked and with their defaults, for work that runs later or elsewhere."""
    return {
        "outputs": check_outputs(options.get("outputs"), known),
        "backend": check_backend(options.get("backend")),
        "errors": check_word("errors", options.get("errors", "raise"), ("raise", "nan")),
        "threads": check_threads(options.get("threads")),
        "dtype": dtype,
    }


def check_out(out: Any, job: Job, known: tuple[str, ...], on_gpu: bool) -> list[Any]:
    """For each of the job's outputs, the caller's array or None."""
    if not isinstance(out, Mapping):
        raise InputError("out must be an earlier result, or a mapping from output name to array")
    named = {check_word("out", ALIASES.get(name, name), known): out[name] for name in out}
    arrays = {name: named[name] for name in job.program.outputs if name in named}
    for name, array in arrays.items():
        label = f"out[{name!r}]"
        if is_a(array, "xarray", "DataArray"):
            array = arrays[name] = array.data
        if on_gpu and home(array) == "cupy":
            array = arrays[name] = adopt(array)
        elif not isinstance(array, np.ndarray) or hasattr(array, "mask"):
            wanted = "NumPy or CuPy" if on_gpu else "NumPy"
            raise InputError(f"{label} must be a {wanted} array, not {type(array).__name__}")
        elif not array.flags.writeable:
            raise InputError(f"{label} is read-only")
        if array.shape != job.shape:
            raise InputError(f"{label} has shape {array.shape}, but the result has {job.shape}")
        if array.dtype != job.dtype:
            raise InputError(f"{label} has dtype {array.dtype}, but the result has {job.dtype}")
        if array.size and any(
            n > 1 and not s for n, s in zip(array.shape, array.strides, strict=True)
        ):
            raise InputError(f"{label} is a broadcast view: its elements share memory")
        for other in list(arrays)[: list(arrays).index(name)]:
            if overlap(array, arrays[other]):
                raise InputError(f"{label} shares memory with out[{other!r}]")
    if len({type(array).__module__.split(".")[0] == "cupy" for array in arrays.values()}) > 1:
        raise InputError("out mixes arrays on the host with arrays on the GPU")
    return [arrays.get(name) for name in job.program.outputs]
