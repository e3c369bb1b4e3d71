"""Results as Polars frames. Its columns come in through NumPy, and need no adapter."""

from collections.abc import Mapping
from typing import Any

from gpugreeks.arrays.labels import Labels, long_columns
from gpugreeks.arrays.library import HostArray
from gpugreeks.errors import require


def to_frame(values: Mapping[str, HostArray], labels: Labels) -> Any:
    return require("polars", "tables").DataFrame(long_columns(values, labels))
