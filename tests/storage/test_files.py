import errno
import importlib.util
import json
import shutil
import signal
import subprocess
import types

import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
import xarray as xr

import gpugreeks as gg
from gpugreeks.storage import files
from tests.support.contracts import environment, grid, python_command

SUFFIXES = [".csv", ".npz", ".parquet", ".zarr"]


def read_back(path, shape, dtype="float64"):
    if path.suffix == ".npz":
        return dict(np.load(path))
    if path.suffix == ".zarr":
        return {name: x.values for name, x in xr.open_zarr(path).variables.items()}
    frame = pl.read_csv(path) if path.suffix == ".csv" else pl.read_parquet(path)
    assert frame.columns[:2] == ["strike", "expiry"]
    arrays = {name: x.to_numpy().reshape(shape) for name, x in frame.to_dict().items()}
    axes = {"strike": arrays.pop("strike")[:, 0], "expiry": arrays.pop("expiry")[0]}
    return axes | {name: x.astype(dtype) for name, x in arrays.items()}


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("shape", [(7, 5), (900, 700), (2, 600_001)])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_what_is_written_is_the_surface_bit_for_bit(tmp_path, suffix, shape, dtype):
    inputs = grid(*shape) | {"vol": np.linspace(0.1, 0.4, shape[0])[:, None]}
    options, steps = {"outputs": ["price", "colour"], "dtype": dtype}, []
    path = tmp_path / f"surface{suffix}"
    gg.write_surface(path, gg.bsm, "put", **inputs, **options, progress=lambda *x: steps.append(x))
    expected = dict(gg.surface(gg.bsm, "put", **inputs, **options))
    expected |= {name: inputs[name] for name in ("strike", "expiry")}
    np.testing.assert_equal(read_back(path, shape, dtype), expected)
    assert steps[-1] == (shape[0] * shape[1],) * 2
    assert list(tmp_path.iterdir()) == [path]


def test_csv_needs_no_extra(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(importlib.util, "find_spec", lambda name: None)
        gg.write_surface(tmp_path / "s.csv", gg.bsm, "put", **grid(4, 3))
    expected = gg.surface(gg.bsm, "put", **grid(4, 3)).to_polars()
    assert pl.read_csv(tmp_path / "s.csv").equals(expected)


def test_parquet_says_what_it_holds(tmp_path):
    gg.write_surface(tmp_path / "s.parquet", gg.bsm, "put", **grid(4, 3))
    described = json.loads(pq.read_metadata(tmp_path / "s.parquet").metadata[b"gpugreeks"])
    assert (described["model"], described["inputs"]["kind"]) == ("bsm", "put")


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
@pytest.mark.parametrize("suffix", files.WRITERS)
def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path, suffix, failure):
    def fail(done, total):
        raise failure

    path = tmp_path / f"surface{suffix}"
    path.write_text("earlier")
    with pytest.raises(type(failure)):
        gg.write_surface(path, gg.bsm, "put", **grid(4, 3), progress=fail)
    assert (path.read_text(), list(tmp_path.iterdir())) == ("earlier", [path])


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_free_disk_and_inputs_are_checked_before_anything_is_made(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: types.SimpleNamespace(free=10**9))
    with pytest.raises(OSError, match="GB of disk, and 1 GB is free"):
        gg.write_surface(tmp_path / f"s{suffix}", gg.bsm, "put", **grid(40_000, 25_000))
    with pytest.raises(gg.InputError, match=r"expiry\[1\] = -1"):
        gg.write_surface(tmp_path / f"s{suffix}", gg.bsm, "put", **grid(4, 3) | {"expiry": [1, -1]})
    assert not list(tmp_path.iterdir())


def test_sigterm_leaves_no_partial_file(tmp_path):
    code = """
import signal, gpugreeks as gg
from tests.support.contracts import grid
end = lambda done, total: signal.raise_signal(signal.SIGTERM)
gg.write_surface("s.npz", gg.bsm, "call", **grid(9, 8), progress=end)
"""
    ended = subprocess.run(python_command("-c", code), cwd=tmp_path, env=environment())
    assert (ended.returncode, list(tmp_path.iterdir())) == (-signal.SIGTERM, [])
