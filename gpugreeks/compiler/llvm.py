"""Prints a program as an LLVM function over one tile of rows and columns.

The function takes one block of 64-bit words: rows, columns, whether to stream stores past the
cache, then two words for each input and output. Those are an address and the bytes from row to
row, or for a scalar its value as a double. It returns 1 if it met an illegal input.

    scalar terms
    for each strip of columns:
        column terms, kept in a scratch table that fits the first-level cache
        for each row:
            row terms
            for each vector of cells: cell terms, stores
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from gpugreeks.compiler.graph import Expr
from gpugreeks.compiler.llvm_operations import NATIVE, VectorWriter
from gpugreeks.compiler.program import CELL, COLUMN, ROW, SCALAR, Program, Stages, lower

SCRATCH_BYTES = 128 * 1024
LINE_BYTES = 64


def print_kernel(program: Program, dtype: str, axes: Sequence[int], lanes: int) -> str:
    """`axes` says for each input whether it is a SCALAR or varies by ROW, COLUMN or CELL."""
    return _Kernel(program, dtype, axes, lanes).text()


@dataclass
class _Span:
    """The lanes of one step along a row."""

    first: str
    count: str
    full: str


class _Kernel(VectorWriter):
    def __init__(self, program: Program, dtype: str, axes: Sequence[int], lanes: int) -> None:
        super().__init__(dtype, lanes)
        self.lowered = lower(program, dtype, NATIVE)
        self.stages = Stages(self.lowered.roots, dict(zip(program.inputs, axes, strict=True)))
        self.slots = {name: 3 + 2 * k for k, name in enumerate(program.inputs)}
        self.output_slots = [3 + 2 * (len(axes) + k) for k in range(len(program.outputs))]
        self.kept = self.stages.handed_to_cells(COLUMN)
        vectors = SCRATCH_BYTES // (max(len(self.kept), 1) * self.size * lanes)
        self.strip = max(vectors, 1) * lanes
        # Padded for reads past the end, and so that the terms fall in different cache sets.
        self.pitch = self.strip + lanes + LINE_BYTES // self.size

    def text(self) -> str:
        self.start("entry")
        self.emit(
            f"%scratch = alloca [{len(self.kept) * self.pitch} x {self.element}], align 64",
            "%flag = alloca i1",
            "store i1 false, ptr %flag",
        )
        rows, columns = self._word(0), self._word(1)
        for expr in self._inputs(SCALAR):
            scalar = self._word(self.slots[expr.detail], "double")
            if self.size == 4:
                scalar = self.let(f"fptrunc double {scalar} to float")
            self.values[expr] = self.splat(self.element, scalar)
        self.compute(self.stages.steps[SCALAR])
        with self._spans("strip", columns, self.strip if self.kept else 2**30) as strip:
            self._column_terms(strip)
            with self._spans("row", rows, 1) as row:
                self._row(row.first, strip)
        self.emit("fence seq_cst")  # streamed stores are not ordered without it
        flag = self.let(f"zext i1 {self.let('load i1, ptr %flag')} to i32")
        header = "define i32 @kernel(ptr noalias readonly %words) #0 {"
        attributes = 'nounwind "min-legal-vector-width"="512" "probe-stack"="inline-asm"'
        footer = [f"ret i32 {flag}", "}", f"attributes #0 = {{ {attributes} }}", "!0 = !{i32 1}"]
        return "\n".join([*self.declarations(), header, *self.lines, *footer])

    def _inputs(self, axes: int) -> list[Expr]:
        return [s for s in self.stages.steps[axes] if isinstance(s, Expr) and s.op == "input"]

    def _word(self, slot: int, kind: str = "i64") -> str:
        place = self.let(f"getelementptr i64, ptr %words, i64 {slot}")
        return self.let(f"load {kind}, ptr {place}, align 1")

    def _at(self, start: str, offset: str | int) -> str:
        return self.let(f"getelementptr {self.element}, ptr {start}, i64 {offset}")

    def _address(self, slot: int, row: str, column: str) -> str:
        down = self.let(f"mul i64 {row}, {self._word(slot + 1)}")
        start = self.let(f"getelementptr i8, ptr {self._word(slot, 'ptr')}, i64 {down}")
        return self._at(start, column)

    @contextmanager
    def _spans(self, label: str, total: str, step: int, lead: str = "") -> Iterator[_Span]:
        """Loops over 0 <= i < total, total >= 1, in steps. The first step may be `lead` long."""
        before = self.block
        self.emit(f"br label %{label}")
        self.start(label)
        first = self.let(f"phi i64 [0, %{before}], [%{label}.next, %{label}.latch]")
        most = self.let(f"phi i64 [{lead or step}, %{before}], [{step}, %{label}.latch]")
        left = self.let(f"sub i64 {total}, {first}")
        short = self.let(f"icmp slt i64 {left}, {most}")
        count = self.let(f"select i1 {short}, i64 {left}, i64 {most}")
        yield _Span(first, count, self.let(f"icmp eq i64 {count}, {step}"))
        self.emit(f"br label %{label}.latch")
        self.start(f"{label}.latch")
        self.emit(f"%{label}.next = add i64 {first}, {most}")
        more = self.let(f"icmp slt i64 %{label}.next, {total}")
        self.emit(f"br i1 {more}, label %{label}, label %{label}.done")
        self.start(f"{label}.done")

    def _lanes_in_use(self, span: _Span) -> str:
        numbers = ", ".join(f"i32 {lane}" for lane in range(self.lanes))
        count = self.splat("i32", self.let(f"trunc i64 {span.count} to i32"))
        return self.let(f"icmp slt <{self.lanes} x i32> <{numbers}>, {count}")

    def _load(self, label: str, starts: dict[Expr, str], span: _Span) -> None:
        """Loads a vector of each input, never touching memory past the end of a row."""
        v = self.floats
        places = [self._at(start, span.first) for start in starts.values()]
        self.emit(f"br i1 {span.full}, label %{label}.full, label %{label}.part")
        self.start(f"{label}.full")
        full = [self.let(f"load {v}, ptr {place}, align 1") for place in places]
        self.emit(f"br label %{label}")
        self.start(f"{label}.part")
        rest = f"i32 1, {self.masks} {self._lanes_in_use(span)}, {v} {self.constant(1)}"
        load = f"call {v} @llvm.masked.load.{self.suffix}.p0"
        part = [self.let(f"{load}(ptr {place}, {rest})") for place in places]
        self.emit(f"br label %{label}")
        self.start(label)
        for expr, a, b in zip(starts, full, part, strict=True):
            self.values[expr] = self.let(f"phi {v} [{a}, %{label}.full], [{b}, %{label}.part]")

    def _scratch(self, term: int, span: _Span) -> str:
        return self._at(self._at("%scratch", span.first), term * self.pitch)

    def _column_terms(self, strip: _Span) -> None:
        inputs = self._inputs(COLUMN)
        starts = {e: self._address(self.slots[e.detail], "0", strip.first) for e in inputs}
        with self._spans("column", strip.count, self.lanes) as span:
            self._load("column.load", starts, span)
            self.compute(self.stages.steps[COLUMN])
            for term, expr in enumerate(self.kept):
                kind, value = self.floats, self.values[expr]
                if expr.is_condition:
                    kind = self.integers
                    value = self.let(f"sext {self.masks} {value} to {kind}")
                self.emit(f"store {kind} {value}, ptr {self._scratch(term, span)}, align 1")

    def _row(self, row: str, strip: _Span) -> None:
        for expr in self._inputs(ROW):
            place = self._address(self.slots[expr.detail], row, "0")
            scalar = self.let(f"load {self.element}, ptr {place}, align 1")
            self.values[expr] = self.splat(self.element, scalar)
        self.compute(self.stages.steps[ROW])
        inputs = self._inputs(CELL)
        starts = {e: self._address(self.slots[e.detail], row, strip.first) for e in inputs}
        targets = [self._address(slot, row, strip.first) for slot in self.output_slots]
        streaming = self.let(f"icmp ne i64 {self._word(2)}, 0")
        with self._spans(
            "cell", strip.count, self.lanes, self._lead(targets[0], streaming)
        ) as span:
            self._load("cell.load", starts, span)
            for term, expr in enumerate(self.kept):
                kind = self.integers if expr.is_condition else self.floats
                value = self.let(f"load {kind}, ptr {self._scratch(term, span)}, align 1")
                if expr.is_condition:
                    value = self.let(f"icmp slt {kind} {value}, zeroinitializer")
                self.values[expr] = value
            self.compute(self.stages.steps[CELL])
            self._store([self._at(target, span.first) for target in targets], span, streaming)

    def _lead(self, target: str, streaming: str) -> str:
        """The cells up to the next cache line, after which streamed stores are aligned."""
        address = self.let(f"ptrtoint ptr {target} to i64")
        past = self.let(f"and i64 {address}, {self._alignment - 1}")
        cells = self.let(f"udiv i64 {past}, {self.size}")
        lead = self.let(f"sub i64 {self.lanes}, {cells}")
        return self.let(f"select i1 {streaming}, i64 {lead}, i64 {self.lanes}")

    @property
    def _alignment(self) -> int:
        return min(LINE_BYTES, self.lanes * self.size)

    def _store(self, places: list[str], span: _Span, streaming: str) -> None:
        v, illegal = self.floats, self.value(self.lowered.illegal)
        values = [self.value(expr) for expr in self.lowered.outputs.values()]
        stores = [f"{v} {value}, ptr {place}" for value, place in zip(values, places, strict=True)]
        self.emit(f"br i1 {self.any_lane(illegal)}, label %suspect, label %store")
        self.start("suspect")
        found = self.any_lane(self.apply("and", illegal, self._lanes_in_use(span)))
        flag = self.let(f"or i1 {found}, {self.let('load i1, ptr %flag')}")
        self.emit(f"store i1 {flag}, ptr %flag", "br label %store")
        self.start("store")
        self.emit(f"br i1 {span.full}, label %store.full, label %store.part")
        self.start("store.full")
        self.emit(f"br i1 {streaming}, label %store.stream, label %store.cache")
        self.start("store.stream")
        self.emit(*(f"store {s}, align {self._alignment}, !nontemporal !0" for s in stores))
        self.emit("br label %stored")
        self.start("store.cache")
        self.emit(*(f"store {store}, align 1" for store in stores), "br label %stored")
        self.start("store.part")
        rest = f"i32 1, {self.masks} {self._lanes_in_use(span)}"
        self.emit(*(f"call void @llvm.masked.store.{self.suffix}.p0({s}, {rest})" for s in stores))
        self.emit("br label %stored")
        self.start("stored")
