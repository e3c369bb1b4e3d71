"""Option prices and all their Greeks, over huge strike × expiry surfaces, on CPUs and GPUs."""

from gpugreeks import math, nag
from gpugreeks.api.catalogue import (
    asian_geometric,
    asset_or_nothing,
    barrier,
    black76,
    bsm,
    cash_or_nothing,
    lookback_floating,
    merton_jump,
)
from gpugreeks.api.implied import ImpliedVol, implied_vol
from gpugreeks.api.model import model
from gpugreeks.api.results import Greeks
from gpugreeks.api.surface import surface
from gpugreeks.backends.protocol import BackendUnavailable
from gpugreeks.backends.registry import backends
from gpugreeks.chains.interface import price_chain, read_chain
from gpugreeks.errors import InputError
from gpugreeks.models.greeks import OUTPUTS
from gpugreeks.models.rules import Choice, Range, Requirement
from gpugreeks.storage.surfaces import write_surface
from gpugreeks.validation.autodiff import autodiff
from gpugreeks.validation.verify import verify

__version__ = "0.1.0"

__all__ = [
    "OUTPUTS",
    "BackendUnavailable",
    "Choice",
    "Greeks",
    "ImpliedVol",
    "InputError",
    "Range",
    "Requirement",
    "asian_geometric",
    "asset_or_nothing",
    "autodiff",
    "backends",
    "barrier",
    "black76",
    "bsm",
    "cash_or_nothing",
    "implied_vol",
    "lookback_floating",
    "math",
    "merton_jump",
    "model",
    "nag",
    "price_chain",
    "read_chain",
    "surface",
    "verify",
    "write_surface",
]
