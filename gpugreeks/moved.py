"""Modules that stored pickles name, and where their contents live now."""

import sys

from gpugreeks.arrays import labels
from gpugreeks.modelling import pickling, rules

_MOVED = {
    "gpugreeks.api.labels": labels,
    "gpugreeks.models.definition": pickling,
    "gpugreeks.models.rules": rules,
}


def keep_old_names() -> None:
    sys.modules.update(_MOVED)
