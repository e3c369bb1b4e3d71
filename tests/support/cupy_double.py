"""A test double of CuPy, for machines with no GPU. It proves nothing about a GPU's speed.

It runs each kernel's own text, compiled for the host with g++, and is as strict as CuPy: it casts
no array, refuses all-scalar calls and host arrays, and never turns into a NumPy array by itself.
Work waits in its stream until something synchronises, so a missing wait gives wrong numbers.
"""

import ctypes
import functools
import subprocess
import sys
import tempfile
import weakref
from types import SimpleNamespace

import numpy as np

from gpugreeks.backends import registry

__version__ = "double"

state = SimpleNamespace()


def reset():
    vars(state).update(device=0, devices=2, memory=np.inf, used=[0], peak=0, error=None)
    vars(state).update(streams=[], defaults={}, pinned=[], launches=[], synchronisations=0)


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"CUDA error {status}")
        self.status = status


class Stream:
    def __init__(self, non_blocking=False):
        self.device, self.queue = state.device, []

    def __enter__(self):
        state.streams.append(self)
        return self

    def __exit__(self, *_):
        state.streams.pop()

    def synchronize(self):
        state.synchronisations += 1
        while self.queue:
            self.queue.pop(0)()


def current_stream():
    own = [stream for stream in state.streams if stream.device == state.device]
    return own[-1] if own else state.defaults.setdefault(state.device, Stream())


class Device:
    def __init__(self, number=None):
        self.id = state.device if number is None else number

    def __enter__(self):
        self.before, state.device = state.device, self.id
        return self

    def __exit__(self, *_):
        state.device = self.before

    @property
    def mem_info(self):
        return state.memory - state.used[0], state.memory


class ndarray:
    def __init__(self, memory, device):
        self._memory, self.device = memory, device
        for name in ("shape", "strides", "dtype", "ndim", "size", "flags"):
            setattr(self, name, getattr(memory, name))
        self.data = SimpleNamespace(ptr=memory.ctypes.data)

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __dlpack_device__(self):
        return 2, self.device.id

    def __len__(self):
        return len(self._memory)

    def __getitem__(self, key):
        key = key if isinstance(key, tuple) else (key,)
        return ndarray(self._memory[key if ... in key else (*key, ...)], self.device)

    @property
    def T(self):
        return ndarray(self._memory.T, self.device)

    def reshape(self, shape):
        assert self.flags.c_contiguous, "this would copy"
        return ndarray(self._memory.reshape(shape), self.device)

    def astype(self, dtype):
        _require_here(self)
        new = empty(self.shape, dtype)
        current_stream().queue.append(lambda: np.copyto(new._memory, self._memory, "unsafe"))
        return new

    def copy(self):
        return self.astype(self.dtype)

    def get(self, out=None, blocking=True):
        out = np.empty(self.shape, self.dtype) if out is None else out
        self._transfer(out, lambda: np.copyto(out, self._memory), blocking)
        return out

    def set(self, array):
        assert self.flags.c_contiguous
        self._transfer(array, lambda: np.copyto(self._memory, array), blocking=False)

    def _transfer(self, host, copy, blocking):
        if not isinstance(host, np.ndarray) or host.dtype != self.dtype:
            raise TypeError("only a NumPy array of the same dtype can be copied")
        if host.shape != self.shape:
            raise ValueError("Shape mismatch")
        with self.device:
            stream = current_stream()
        stream.queue.append(copy)
        if blocking:
            stream.synchronize()
        else:
            assert any(np.shares_memory(host, x) for x in state.pinned), "this copy cannot overlap"


def _require_here(array):
    if array.device.id != state.device:
        raise ValueError("The device where the array resides is different from the current device")


def empty(shape, dtype=float, order="C"):
    size, used = int(np.prod(shape)) * np.dtype(dtype).itemsize, state.used
    if used[0] + size > state.memory:
        raise OutOfMemoryError(f"Out of memory allocating {size} bytes")
    memory = np.full(shape, 77, dtype, order)
    used[0] += size
    state.peak = max(state.peak, used[0])
    weakref.finalize(memory, lambda: used.__setitem__(0, used[0] - size))
    return ndarray(memory, Device())


def zeros(shape, dtype=float):
    array = empty(shape, dtype)
    current_stream().queue.append(lambda: array._memory.fill(0))
    return array


def asarray(value):
    if hasattr(value, "__cuda_array_interface__"):
        return value.array if value.array.device.id == state.device else value.array.copy()
    array = empty(value.shape, value.dtype)
    array._memory[...] = value
    return array


def from_dlpack(value):
    return value.__dlpack__()


def empty_pinned(shape, dtype=float):
    state.pinned.append(np.full(shape, 55, dtype))
    return state.pinned[-1]


def _device_count():
    if state.error:
        raise CUDARuntimeError(state.error)
    return state.devices


cuda = SimpleNamespace(
    Device=Device,
    Stream=Stream,
    memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
    runtime=SimpleNamespace(
        CUDARuntimeError=CUDARuntimeError,
        getDeviceCount=_device_count,
        getDevice=lambda: state.device,
        getDeviceProperties=lambda number: {"name": b"a test double"},
        pointerGetAttributes=lambda address: SimpleNamespace(device=state.owners[address]),
    ),
)

_C_TYPES = {"float64": "double", "float32": "float", "int64": "long long", "int32": "int"}
_C_TYPES |= {"int8": "signed char"}
_SOURCE = """
#include <stddef.h>
#include <stdlib.h>
{preamble}
template <typename T> struct Raw {{
  T* items; ptrdiff_t length;
  T& operator[](ptrdiff_t k) const {{ if (k < 0 || k >= length) abort(); return items[k]; }}
}};
struct Indexer {{ ptrdiff_t n; ptrdiff_t size() const {{ return n; }} }};
static ptrdiff_t offset(ptrdiff_t i, const ptrdiff_t* shape, const ptrdiff_t* strides, int ndim) {{
  ptrdiff_t bytes = 0;
  for (int k = ndim - 1; k >= 0; i /= shape[k--]) bytes += i % shape[k] * strides[k];
  return bytes;
}}
extern "C" void run(char** _data, ptrdiff_t* _lengths, ptrdiff_t* _shape, ptrdiff_t* _strides,
                    int _ndim, ptrdiff_t _size, ptrdiff_t _first, ptrdiff_t _end) {{
  const Indexer _ind{{_size}};
  for (ptrdiff_t i = _first; i < _end; ++i) {{
    {bindings}
    {operation};
  }}
}}
"""


@functools.cache
def compile_for_host(source, *flags):
    with tempfile.TemporaryDirectory() as folder:
        command = ["g++", "-O1", "-shared", "-fPIC", "-Werror=double-promotion", *flags]
        command += ["-x", "c++", "-", "-o", f"{folder}/kernel.so"]
        subprocess.run(command, input=source, text=True, check=True)
        return ctypes.CDLL(f"{folder}/kernel.so")


class ElementwiseKernel:
    indices = None  # a test may confine the loop to a range

    def __init__(self, in_params, out_params, operation, name, *, preamble, no_return, options):
        self.text = SimpleNamespace(**{k: x for k, x in locals().items() if k != "self"})
        self.inputs = len(in_params.split(","))
        self.params = [param.split()[::-1] for param in f"{in_params},{out_params}".split(",")]
        assert name.isidentifier() and all(param[0] != "i" for param in self.params)

    def __call__(self, *args):
        if len(args) != len(self.params):
            raise TypeError("Wrong number of arguments")
        memories = [self._checked(k, arg) for k, arg in enumerate(args)]
        looped = [k for k, x in enumerate(args) if isinstance(x, ndarray) and not self._is_raw(k)]
        if not looped:
            raise ValueError("Loop size is undecided.")
        shape = np.broadcast_shapes(*(args[k].shape for k in looped))
        if any(args[k].shape != shape for k in looped if k >= self.inputs):
            raise ValueError("Out shape is mismatched")
        stream = current_stream()
        state.launches.append(SimpleNamespace(kernel=self, stream=stream, shape=shape))
        state.launches[-1].args = [_layout(x, shape, k in looped) for k, x in enumerate(args)]
        stream.queue.append(lambda: self._run(memories, shape))

    def _is_raw(self, k):
        return "raw" in self.params[k]

    def _checked(self, k, arg):
        dtype = self.params[k][1]
        if isinstance(arg, ndarray):
            _require_here(arg)
            if arg.dtype != dtype:
                raise TypeError(f"Type is mismatched. {self.params[k][0]} {arg.dtype} {dtype}")
            assert arg.flags.c_contiguous or not self._is_raw(k)
            return arg._memory
        if k >= self.inputs or self._is_raw(k) or not isinstance(arg, int | float | np.number):
            raise TypeError(f"Unsupported type {type(arg)}")
        return np.array(arg, dtype)

    def _run(self, memories, shape):
        bindings = []
        for k, (name, dtype, *raw) in enumerate(self.params):
            kind = "const " * (k < self.inputs) + _C_TYPES[dtype]
            place = f"_data[{k}] + offset(i, _shape, _strides + {k} * _ndim, _ndim)"
            table = f"Raw<{kind}> {name}{{({kind}*)_data[{k}], _lengths[{k}]}};"
            bindings.append(table if raw else f"{kind}& {name} = *({kind}*)({place});")
        source = _SOURCE.format(**vars(self.text), bindings="\n".join(bindings))
        assert self.text.options == ("--fmad=false",)
        library = compile_for_host(source, "-ffp-contract=off")
        strides = [
            [0] * len(shape) if self._is_raw(k) else np.broadcast_to(x, shape).strides
            for k, x in enumerate(memories)
        ]
        words = ([x.ctypes.data for x in memories], [x.size for x in memories], shape, strides)
        arrays, size = [np.array(x, np.intp) for x in words], int(np.prod(shape))
        span = map(ctypes.c_ssize_t, (size, *(self.indices or (0, size))))
        library.run(*(x.ctypes for x in arrays), len(shape), *span)


def _layout(arg, shape, looped):
    """None for a scalar; else the array's rank and whether it is dense, as CuPy would see it."""
    if not isinstance(arg, ndarray):
        return None
    memory = np.broadcast_to(arg._memory, shape) if looped else arg._memory
    return SimpleNamespace(looped=looped, dense=memory.flags.c_contiguous, address=arg.data.ptr)


def install(monkeypatch):
    """Stands in for CuPy until the test ends."""
    reset()
    for name in ("cupy", "cupyx"):
        monkeypatch.setitem(sys.modules, name, sys.modules[__name__])
    others = {name: found for name, found in registry._loaded.items() if name != "cupy"}
    monkeypatch.setattr(registry, "_loaded", others)
    return sys.modules[__name__]
