"""PyTorch's tensors that require grad. The others are read as the host's arrays, or as CuPy's."""

import functools
import importlib
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from gpugreeks.arrays.cupy import CUPY
from gpugreeks.arrays.library import Array, Foreign, HostArray, Piece, is_a
from gpugreeks.errors import MissingExtra

_Wanted = tuple[tuple[str, tuple[int, ...]], ...]  # outputs, each with the inputs to go by


class Torch(Foreign):
    name = "PyTorch"
    module = "torch"
    attaches_gradients = True

    def owns(self, value: object) -> bool:
        return False  # it depends on more than the type

    def can_adopt(self, value: Any) -> bool:
        if not (is_a(value, "torch", "Tensor") and value.requires_grad):
            return False
        return bool(self.functions.is_grad_enabled() or value.device.type != "cpu")

    def is_tracked(self, array: Array) -> bool:
        return True

    def adopt(self, value: Any, *, words: bool = False) -> Array:
        """Its memory, as the array of a library that a backend can read."""
        tensor = value.detach()
        if tensor.dtype == self.functions.bfloat16:
            tensor = tensor.float()
        return CUPY.adopt(tensor) if tensor.is_cuda else tensor.cpu().numpy()

    def fetch(self, array: Array) -> HostArray:
        return np.asarray(array.detach().cpu().numpy())

    def lift(self, value: float | Array, like: Array) -> Array:
        return to_tensor(np.array(value) if isinstance(value, np.ndarray) else value).to(
            like.device, self.functions.float64
        )

    def cast(self, array: Array, dtype: str) -> Array:
        return array.to(getattr(self.functions, dtype))

    def attach(
        self,
        values: Mapping[str, Array],
        inputs: Sequence[Array],
        pieces: Callable[[], Iterable[Piece]],
    ) -> dict[str, Array]:
        wanted = tuple((name, ()) for name in values)
        tensors = _differentiable().apply(list(values.values()), wanted, pieces, *inputs)
        return dict(zip(values, tensors, strict=True))


TORCH = Torch()


def to_tensor(array: Array) -> Any:
    """Without a copy, unless the array cannot be written to or is laid out backwards."""
    try:
        torch: Any = importlib.import_module("torch")
    except ImportError as error:
        raise MissingExtra(f"this needs PyTorch ({error}); pip install torch") from error
    if isinstance(array, torch.Tensor):
        return array
    if not isinstance(array, np.ndarray | np.generic | float):
        return torch.from_dlpack(array)
    array = np.asarray(array)
    is_usable = array.flags.writeable and min(array.strides, default=0) >= 0
    return torch.from_numpy(array if is_usable else array.copy())


@functools.cache
def _differentiable() -> Any:
    """Its backward pass is made of itself, and so has derivatives in turn."""
    base: Any = sys.modules["torch"].autograd.Function

    class Derivatives(base):  # type: ignore[misc]
        @staticmethod
        def forward(
            ctx: Any, values: list[Array], wanted: _Wanted, pieces: Any, *inputs: Any
        ) -> Any:
            ctx.wanted, ctx.pieces = wanted, pieces
            ctx.save_for_backward(*inputs)  # so that a change in place is noticed
            ctx.set_materialize_grads(False)
            device = max((tensor.device for tensor in inputs), key=lambda x: x.type != "cpu")
            if device.type != "cuda":
                values = [CUPY.fetch(x) if CUPY.owns(x) else x for x in values]
            return tuple(to_tensor(value).to(device) for value in values)

        @staticmethod
        def backward(ctx: Any, *weights: Any) -> Any:
            inputs = ctx.saved_tensors
            used = {
                x: weight
                for x, weight in zip(ctx.wanted, weights, strict=True)
                if weight is not None
            }
            needed = [k for k in range(len(inputs)) if ctx.needs_input_grad[3 + k] and used]
            slopes = {k: inputs[k].new_zeros(inputs[k].shape) for k in needed}
            for piece in ctx.pieces() if needed else ():
                for k, slope in _pulled_back(piece, used, inputs, needed).items():
                    if (rows := piece.input_rows[k]) is None:
                        slopes[k].add_(slope)
                    else:
                        slopes[k].index_add_(0, to_tensor(rows).to(slope.device), slope)
            return None, None, None, *map(slopes.get, range(len(inputs)))

    return Derivatives


def _pulled_back(
    piece: Piece, weights: Mapping[Any, Any], inputs: Sequence[Any], needed: Sequence[int]
) -> dict[int, Any]:
    """For each needed input, the weighted sum of the outputs' derivatives by its part."""

    def part(tensor: Any, rows: HostArray | None) -> Any:
        return tensor if rows is None else tensor[to_tensor(rows).to(tensor.device)]

    parts = list(map(part, inputs, piece.input_rows))
    further = {(x, k): (x[0], tuple(sorted((*x[1], k)))) for x in weights for k in needed}
    wanted, whole = (
        tuple(dict.fromkeys(further.values())),
        Piece(piece.compute, [None] * len(parts)),
    )
    found = _differentiable().apply(piece.compute(wanted), wanted, lambda: [whole], *parts)
    derivatives, pulled = dict(zip(wanted, found, strict=True)), {}
    for k in needed:
        total: Any = 0
        for output, weight in weights.items():
            weight, derivative = part(weight, piece.output_rows), derivatives[further[output, k]]
            # An element that the loss leaves out may be NaN, and must not spoil the rest.
            total = total + weight * derivative.masked_fill(
                (weight == 0) & ~derivative.isfinite(), 0
            )
        pulled[k] = total.sum_to_size(parts[k].shape).to(parts[k])
    return pulled
