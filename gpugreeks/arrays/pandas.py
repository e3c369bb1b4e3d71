"""pandas' Series and DataFrames, in and out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpugreeks.arrays.labels import Labeller, Labels, long_columns, shape_of
from gpugreeks.arrays.library import Array, HostArray, is_a
from gpugreeks.errors import InputError, require


class Pandas(Labeller):
    name = "pandas"

    def owns(self, value: object) -> bool:
        return is_a(value, "pandas", "Series") or is_a(value, "pandas", "DataFrame")

    def unwrap(self, value: Any) -> Array:
        return np.asarray(value)

    def align(self, inputs: dict[str, Any]) -> tuple[dict[str, Array], Labels]:
        (first, reference), *others = inputs.items()
        for name, other in others:
            axes = zip(other.axes, reference.axes, strict=False)
            if other.ndim != reference.ndim or not all(a.equals(b) for a, b in axes):
                raise InputError(
                    f"{name} and {first} have different indexes: align them, or pair them by "
                    "position with .to_numpy()"
                )
        return inputs, Labels(index=reference.index if reference.ndim == 1 else None)

    def on_grid(self, name: str, value: Any, axes: Mapping[str, HostArray]) -> Array:
        return self.unwrap(value)


PANDAS = Pandas()


def to_frame(values: Mapping[str, HostArray], labels: Labels) -> Any:
    index = labels.index_for(shape_of(values))
    return require("pandas", "tables").DataFrame(long_columns(values, labels), index=index)
