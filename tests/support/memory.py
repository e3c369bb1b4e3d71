"""How much memory some work takes."""

import tracemalloc
from unittest import mock

from gpugreeks.backends import recycling


def peak_bytes(work):
    """Recycled buffers are mapped where tracemalloc cannot see them, so there are none here."""
    tracemalloc.start()
    try:
        with mock.patch.object(recycling, "is_supported", return_value=False):
            work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
