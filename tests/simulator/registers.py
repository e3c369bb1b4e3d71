"""The LLVM IR of one PTX function, as far as its registers and addresses go.

Every register is 64 bits on the stack, and an instruction reads as many of them as its type has.
"""

from collections.abc import Mapping

# The 64-bit words of `struct thread` in native.c.
THREAD_FIELDS = ("instructions", "%tid.x", "%ntid.x", "%ctaid.x", "%nctaid.x")
_FLOATS = {"f16": "half", "f32": "float", "f64": "double"}


def bits(kind: str) -> int:
    return 1 if kind == "pred" else int(kind.lstrip("usbf"))


def llvm_type(kind: str) -> str:
    return _FLOATS.get(kind, f"i{bits(kind)}")


class Registers:
    def __init__(self, addresses: Mapping[str, str]) -> None:
        self.addresses = addresses  # of variables, by their names in PTX
        self.slots: dict[str, str] = {}
        self.lines: list[str] = []
        self.intrinsics: set[str] = set()

    def let(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def call(self, function: str, kind: str, *values: str, result: str | None = None) -> str:
        """Calls an intrinsic whose arguments are all of one type."""
        own = llvm_type(kind)
        head = f"{llvm_type(result or kind)} @llvm.{function}.{kind if kind in _FLOATS else own}"
        self.intrinsics.add(f"declare {head}({', '.join([own] * len(values))})")
        return self.let(f"call {head}({', '.join(f'{own} {value}' for value in values)})")

    def resize(self, value: str, old: int, new: int, *, signed: bool = False) -> str:
        if old == new:
            return value
        change = "trunc" if new < old else "sext" if signed else "zext"
        return self.let(f"{change} i{old} {value} to i{new}")

    def thread_field(self, name: str) -> str:
        return self.let(f"getelementptr i64, ptr %thread, i64 {THREAD_FIELDS.index(name)}")

    def _slot(self, register: str) -> str:
        return self.slots.setdefault(register, f"%r{len(self.slots)}")

    def _word(self, operand: str) -> str:
        if operand[:2].lower() in ("0f", "0d"):
            return str(int(operand[2:], 16))
        if operand.lstrip("-")[0].isdigit():
            return str(int(operand.rstrip("U"), 0) % 2**64)
        if operand in self.addresses:
            return self.let(f"ptrtoint ptr {self.addresses[operand]} to i64")
        if operand in THREAD_FIELDS:
            return self.let(f"load i64, ptr {self.thread_field(operand)}")
        if "." in operand:
            raise NotImplementedError(f"the special register {operand}")
        return self.let(f"load i64, ptr {self._slot(operand)}")

    def _flushed(self, value: str) -> str:
        """The bits of a float, with a subnormal made zero."""
        exponent = self.let(f"and i32 {value}, {0x7F800000}")
        tiny, sign = self.let(f"icmp eq i32 {exponent}, 0"), self.let(f"and i32 {value}, {2**31}")
        return self.let(f"select i1 {tiny}, i32 {sign}, i32 {value}")

    def read(self, operand: str, kind: str, *, flush: bool = False) -> str:
        if operand.startswith("!"):
            return self.let(f"xor i1 {self.read(operand[1:], kind)}, true")
        value = self.resize(self._word(operand), 64, bits(kind))
        if flush and kind == "f32":
            value = self._flushed(value)
        if kind in _FLOATS:
            value = self.let(f"bitcast i{bits(kind)} {value} to {_FLOATS[kind]}")
        return value

    def write(self, register: str, kind: str, value: str, *, flush: bool = False) -> None:
        if kind in _FLOATS:
            value = self.let(f"bitcast {_FLOATS[kind]} {value} to i{bits(kind)}")
        if flush and kind == "f32":
            value = self._flushed(value)
        value = self.resize(value, bits(kind), 64, signed=kind.startswith("s"))
        self.lines.append(f"store i64 {value}, ptr {self._slot(register)}")

    def place(self, operand: str, further: int) -> str:
        """The pointer that `[base+offset]` stands for, `further` bytes on."""
        base, _, offset = operand.strip("[]").partition("+")
        address = self.let(f"add i64 {self._word(base)}, {int(offset or '0', 0) + further}")
        return self.let(f"inttoptr i64 {address} to ptr")
