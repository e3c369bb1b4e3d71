"""Reads the text of a PTX module."""

import re
from dataclasses import dataclass, field

_TYPE = re.compile(r"[usbf](8|16|32|64)|bf16|pred")
_VARIABLE = re.compile(r"\.[usbf](\d+)\s[^=]*?([\w$%]+)(?:\[(\d+)\])?\s*(?:=\s*\{?([^}]*)\}?)?$")
_GLOBAL = re.compile(r"^\.(?:global|const)\s[^;]*(?=;)", re.MULTILINE)
_FUNCTION = re.compile(r"\.(entry|func)\s*(?:\(([^)]*)\))?\s*([\w$]+)\s*\(([^)]*)\)[^{;]*\{")
_STATEMENT = re.compile(r"\s*([{}]|[\w$]+:(?!:)|[^;]+;)")
_INSTRUCTION = re.compile(r"(?:@(\S+)\s+)?(\S+)\s*(.*)", re.DOTALL)
_OPERAND = re.compile(r"\s*(\{[^}]*\}|\([^)]*\)|[^,]+)")


@dataclass(frozen=True)
class Variable:
    """Bytes with an address: a parameter, a local array or a table of constants."""

    name: str
    size: int
    contents: bytes = b""


@dataclass(frozen=True)
class Instruction:
    guard: str | None
    opcode: str
    modifiers: tuple[str, ...]
    operands: tuple[str, ...]

    @property
    def types(self) -> list[str]:
        return [word for word in self.modifiers if _TYPE.fullmatch(word)]


@dataclass(frozen=True)
class Label:
    name: str


@dataclass
class Function:
    name: str
    is_kernel: bool
    parameters: list[Variable]  # a function's result comes first
    variables: list[Variable] = field(default_factory=list)
    body: list[Instruction | Label] = field(default_factory=list)


def parse(text: str) -> tuple[list[Variable], list[Function]]:
    text = re.sub(r"//.*", "", text)
    tables = [_variable(declaration) for declaration in _GLOBAL.findall(text)]
    return tables, [_function(text, head) for head in _FUNCTION.finditer(text)]


def elements(operand: str) -> list[str]:
    """The parts of `{a, b}` or `(a, b)`; a plain operand is its own only part."""
    return [part.strip() for part in operand.strip("{}()").split(",") if part.strip()]


def _variable(declaration: str) -> Variable:
    bits, name, count, values = _VARIABLE.search(declaration.strip()).groups()
    width = int(bits) // 8
    numbers = [int(value, 0) % 2 ** int(bits) for value in elements(values or "")]
    contents = b"".join(number.to_bytes(width, "little") for number in numbers)
    return Variable(name, width * int(count or 1), contents)


def _function(text: str, head: re.Match[str]) -> Function:
    kind, result, name, parameters = head.groups()
    declared = [*elements(result or ""), *elements(parameters)]
    function = Function(name, kind == "entry", [_variable(each) for each in declared])
    depth, position = 1, head.end()
    while depth:
        found = _STATEMENT.match(text, position)
        statement, position = found[1], found.end()
        if statement in ("{", "}"):
            depth += 1 if statement == "{" else -1
        elif statement.endswith(":"):
            function.body.append(Label(statement[:-1]))
        elif statement.startswith((".local", ".param")):
            function.variables.append(_variable(statement[:-1]))
        elif not statement.startswith((".reg", ".pragma")):
            guard, words, operands = _INSTRUCTION.match(statement[:-1].strip()).groups()
            opcode, *modifiers = words.split(".")
            parts = tuple(part.strip() for part in _OPERAND.findall(operands))
            function.body.append(Instruction(guard, opcode, tuple(modifiers), parts))
    return function
