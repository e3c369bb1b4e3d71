import os

import pytest
from hypothesis import HealthCheck, settings

import gpugreeks as gg
from gpugreeks.backends import registry

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # JAX shares a GPU with CuPy
for name in ("GPUGREEKS_BACKEND", "GPUGREEKS_THREADS"):
    os.environ.pop(name, None)


def pytest_addoption(parser):
    parser.addoption("--require-gpu", action="store_true", help="fail if there is no GPU")


def pytest_sessionstart(session):
    if session.config.getoption("--require-gpu") and not (status := gg.backends()["cupy"]):
        pytest.exit(f"no GPU: {status.detail}", returncode=1)


@pytest.fixture(scope="session", params=["numpy", "simd", "jax", "cupy"])
def backend(request):
    if request.param == "cupy" and registry.find("cupy") is None:
        pytest.skip(f"no GPU: {gg.backends()['cupy'].detail}")
    return request.param


@pytest.fixture(scope="session", params=["numpy", "simd"])
def cpu_backend(request):
    return request.param
