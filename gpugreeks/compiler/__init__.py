"""Elementwise floating-point expressions. It knows no finance.

graph.py        expressions, of which equal ones are one object
operations.py   the table that declares each operation
functions.py    what formulas are written in
loops.py        sums, iterations and tables, for the formulas that need them
identities.py, derivative.py, special.py, tails.py   what the table refers to
program.py, lowering.py, schedule.py, stages.py   from a graph to steps that a target can run
llvm/, cuda/    the printers
"""

from gpugreeks.compiler import functions, graph, operations

graph.OPERATIONS.update(operations.TABLE)
graph.NUMPY_FUNCTIONS.update(functions.NUMPY_NAMES)
