"""The CUDA text, checked with no GPU: compiled by NVRTC, and run as host code."""

import importlib.util
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts import write_kernels
from tests.support import nvrtc
from tests.support.contracts import CORE, ROOT, need, need_compiler


@pytest.fixture
def needs_nvrtc():
    need(importlib.util.find_spec("cupy") and importlib.util.find_spec("nvidia"), "CuPy and NVRTC")


@pytest.mark.parametrize("layout", ["surface", "flat"])
@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("model", nvrtc.DEFINITIONS)
def test_what_cupy_generates_compiles_for_every_architecture(needs_nvrtc, model, dtype, layout):
    launches = nvrtc.launches(model, dtype, layout)
    assert len(launches) == (3 if layout == "surface" else 1)
    for launch in launches:
        for architecture in (75, 80, 90, 120):
            kernel = nvrtc.compile_launch(launch, architecture)
            assert (".f64" in kernel.ptx) == (dtype == "float64")
            assert kernel.spilled == 0 or model not in CORE


def test_the_headers_are_fresh():
    expected = write_kernels.headers()
    assert set((ROOT / "kernels").glob("*.cuh")) == set(expected), "run `make kernels`"
    for path, text in expected.items():
        assert path.read_text(encoding="utf-8") == text, "run `make kernels`"


@pytest.mark.parametrize("model", nvrtc.DEFINITIONS)
def test_a_header_is_the_text_that_the_backend_compiles(model):
    (launch,) = nvrtc.launches(model, "float32", "flat")
    assert launch.kernel.text.preamble == (ROOT / f"kernels/{model}.cuh").read_text("utf-8")


def test_all_headers_serve_one_host_program(tmp_path):
    need_compiler()
    includes = "".join(f'#include "{path}"\n' for path in (ROOT / "kernels").glob("*.cuh"))
    call = "gpugreeks::bsm(-1.0, 55.0, 60.0, 0.7, 0.3, 0.1, 0.0).price"
    source = f'#include <cstdio>\n{includes}int main() {{ printf("%.4f", {call}); }}'
    command = ["g++", "-std=c++11", "-Wall", "-Werror", "-x", "c++", "-", "-o", tmp_path / "price"]
    subprocess.run(command, input=source, text=True, check=True)
    assert subprocess.check_output(tmp_path / "price") == b"6.0245"  # the NAG manual, s30ab


def test_the_example_kernel_compiles(needs_nvrtc):
    example = (ROOT / "kernels/example.cu").read_text()
    device_side = example[example.index("struct Position") : example.index("int main")]
    kernel = nvrtc.compile_source((ROOT / "kernels/bsm.cuh").read_text() + device_side, 80)
    assert "add_deltas" in kernel.ptx


def test_the_dockerfile_passes_hadolint():
    hadolint = shutil.which("hadolint", path=Path(sys.executable).parent)
    need(hadolint, "hadolint")
    done = subprocess.run([hadolint, ROOT / "Dockerfile"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
