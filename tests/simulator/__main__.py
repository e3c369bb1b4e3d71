"""`python -m tests.simulator MODULE_OR_SCRIPT [ARGUMENT...]` runs it on the simulated GPU."""

import runpy
import sys

from tests import simulator

if reason := simulator.obstacle():
    raise SystemExit(reason)
if len(sys.argv) < 2:
    raise SystemExit(__doc__)
simulator.install()
del sys.argv[0]
if sys.argv[0].endswith(".py"):
    runpy.run_path(sys.argv[0], run_name="__main__")
else:
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
