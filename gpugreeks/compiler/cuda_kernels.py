"""The text of CuPy elementwise kernels for a program: flat, or staged over rows and columns."""

from collections.abc import Sequence
from typing import NamedTuple

from gpugreeks.compiler.cuda import function_name, print_header, print_helpers
from gpugreeks.compiler.cuda_statements import C_TYPES, NATIVE, Statements
from gpugreeks.compiler.graph import Expr, variable
from gpugreeks.compiler.program import CELL, COLUMN, ROW, SCALAR, Program, Stages, lower, schedule

# A 64-bit division costs as much as the rest of a float32 cell, so it waits until it is needed.
_LOCATE = [
    "const long long row = _ind.size() <= 0xffffffffLL",
    "    ? (long long)((unsigned int)i / (unsigned int)_columns) : i / _columns;",
    "const long long column = i - row * _columns;",
]


class Elementwise(NamedTuple):
    """Arguments of cupy.ElementwiseKernel. `reads` are the program's inputs that it takes first."""

    in_params: str
    out_params: str
    operation: str
    name: str
    preamble: str
    reads: tuple[int, ...]


class Staged(NamedTuple):
    """Two kernels that fill tables of per-row and per-column terms, and one that reads them."""

    rows: Elementwise
    columns: Elementwise
    cells: Elementwise
    row_terms: int
    column_terms: int


def _results(dtype: str, values: Sequence[str], illegal: str) -> tuple[str, list[str]]:
    """The output parameters, and the statements that store into them."""
    parameters = [f"{dtype} _out{k}" for k in range(len(values))]
    stores = [f"_out{k} = {value};" for k, value in enumerate(values)]
    return ", ".join([*parameters, "raw int32 _flag"]), [*stores, f"if ({illegal}) _flag[0] = 1;"]


def flat_kernel(program: Program, dtype: str, types: Sequence[str]) -> Elementwise:
    """Calls the header's function. `types` are the inputs' own dtypes: CuPy casts no array."""
    name, real = function_name(program), C_TYPES[dtype]
    arguments = ", ".join(f"({real})_in{k}" for k in range(len(types)))
    outputs, stores = _results(dtype, [f"out.{n}" for n in program.outputs], "out.illegal")
    return Elementwise(
        ", ".join(f"{kind} _in{k}" for k, kind in enumerate(types)),
        outputs,
        "\n".join([f"const auto out = gpugreeks::{name}({arguments});", *stores]),
        f"gpugreeks_{name}",
        print_header(program),
        tuple(range(len(types))),
    )


def staged_kernels(
    program: Program, dtype: str, types: Sequence[str], axes: Sequence[int]
) -> Staged:
    """A row's terms lie together, since a warp shares them. A column's lie apart, so that
    neighbouring threads read neighbouring words."""
    lowered = lower(program, dtype, NATIVE)
    stages = Stages(lowered.roots, dict(zip(program.inputs, axes, strict=True)))
    scalar_terms = [expr for expr in stages.handed_to_cells(SCALAR) if expr.op != "input"]
    tables = {"row": scalar_terms + stages.handed_to_cells(ROW)}
    tables["column"] = stages.handed_to_cells(COLUMN)

    def start(*wanted: int) -> tuple[Statements, list[str], tuple[int, ...]]:
        body = Statements(dtype, lowered.names)
        body.lines.append("using namespace gpugreeks;")
        reads = tuple(k for k, axis in enumerate(axes) if axis in wanted)
        for k in reads:
            body.declare(variable(program.inputs[k]), f"({body.real})_in{k}")
        return body, [f"{types[k]} _in{k}" for k in reads], reads

    def finish(part: str, inputs: list[str], outputs: str, lines: list[str]) -> tuple[str, ...]:
        name = f"gpugreeks_{function_name(program)}_{part}"
        return ", ".join(inputs), outputs, "\n".join(lines), name, print_helpers()

    def place(part: str, term: int, index: str, length: str) -> str:
        by_row = f"{index} * {len(tables[part])} + {term}"
        return by_row if part == "row" else f"{term} * {length} + {index}"

    def table_kernel(part: str, axis: int, terms: list[Expr]) -> Elementwise:
        body, inputs, reads = start(SCALAR, axis)
        body.compute(schedule(terms), terms)
        stores = [
            f"_terms[{place(part, k, 'i', '_ind.size()')}] = {body.code(e)};"
            for k, e in enumerate(terms)
        ]
        # An output that is never written tells CuPy the loop's size.
        outputs = f"{dtype} _sized, raw {dtype} _terms"
        return Elementwise._make([*finish(part + "s", inputs, outputs, body.lines + stores), reads])

    body, inputs, reads = start(SCALAR, CELL)
    inputs += [f"raw {dtype} _row_terms", f"raw {dtype} _column_terms", "int64 _columns"]
    body.lines += _LOCATE
    for part, terms in tables.items():
        for k, expr in enumerate(terms):
            body.declare(expr, f"_{part}_terms[{place(part, k, part, '_columns')}]")
    body.compute(stages.steps[CELL], lowered.roots)
    illegal, *values = map(body.code, lowered.roots)
    outputs, stores = _results(dtype, values, illegal)
    return Staged(
        table_kernel("row", ROW, tables["row"]),
        table_kernel("column", COLUMN, tables["column"]),
        Elementwise._make([*finish("cells", inputs, outputs, body.lines + stores), reads]),
        len(tables["row"]),
        len(tables["column"]),
    )
