"""Many threads, forks and Ctrl-C."""

import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import gpugreeks as gg
from gpugreeks.system import machine
from tests.support.contracts import ONE, grid, run_python, table

SETUP = """
import numpy as np, gpugreeks as gg
from tests.support.contracts import grid
def total(**options):
    return gg.surface(gg.bsm, "call", **grid(700, 600), threads=4, **options).price.sum()
"""


def test_the_number_of_threads_changes_no_bit(cpu_backend):
    one, many = (
        gg.surface(gg.bsm, "c", **grid(701, 603), backend=cpu_backend, threads=n) for n in (1, 7)
    )
    assert (table(one) == table(many)).all()


def test_calls_from_many_threads_at_once(cpu_backend):
    def work(k):
        options = {"outputs": ["price", gg.OUTPUTS[k % 13], "speed"], "backend": cpu_backend}
        surface = gg.surface(gg.bsm, "call", **grid(300, 200) | {"spot": 90 + k}, **options)
        scalars = [gg.bsm("put", **ONE | {"spot": 90 + k + j}, **options).price for j in range(20)]
        return table(surface).sum(), scalars

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(26))) == list(map(work, range(26)))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="no fork here")
def test_a_forked_child_prices_and_compiles(cpu_backend):
    code = f"""{SETUP}
import multiprocessing
def child(outputs):
    return total(outputs=outputs)
before = total()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(child, [None, "price"]).get(60) == [before, before])
"""
    assert run_python(code, GPUGREEKS_BACKEND=cpu_backend) == "True\n"


def test_ctrl_c_ends_a_long_call_with_most_of_it_undone(cpu_backend):
    code = f"""{SETUP}
import _thread, threading, time
out = np.zeros((20_000, 5_000), "float32")
def interrupt():
    while not out[0, 0]:
        time.sleep(0.001)
    _thread.interrupt_main()
threading.Thread(target=interrupt).start()
try:
    gg.surface(gg.merton_jump, "call", **grid(*out.shape), jump_intensity=5, jump_fraction=0.5,
               out={{"price": out}}, outputs="price", dtype="float32", threads=2)
except KeyboardInterrupt:
    done = np.count_nonzero(out)
    time.sleep(0.2)
    print(done < out.size / 10, np.count_nonzero(out) == done)
"""
    assert run_python(code, GPUGREEKS_BACKEND=cpu_backend) == "True True\n"


def test_a_containers_limits_count(monkeypatch, tmp_path):
    limits = {"cpu.max": "50000 100000", "memory.max": "3000", "memory.stat": "anon 1000\nfile 5"}
    for name, text in limits.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(machine, "_CGROUP", tmp_path)
    monkeypatch.setattr(machine, "_cpu_quota", machine._cpu_quota.__wrapped__)
    assert (machine.usable_cores(), machine.free_memory()) == (1, 2000)
