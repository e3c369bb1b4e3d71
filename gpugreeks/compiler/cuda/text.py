"""The frames of C++ text: a function, a namespace, an include guard."""

from collections.abc import Iterable

_WIDTH = 96


def function(result: str, name: str, parameters: Iterable[str], lines: Iterable[str]) -> str:
    head = [f"GPUGREEKS_FUNCTION {result} {name}("]
    for parameter in parameters:
        if len(head[-1]) + len(parameter) > _WIDTH:
            head[-1] = head[-1].rstrip()
            head.append("    ")
        head[-1] += f"{parameter}, "
    head[-1] = head[-1].removesuffix(", ") + ") {"
    return "\n".join([*head, *indented(lines), "}\n"])


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}".rstrip() for line in lines]


def in_namespace(parts: Iterable[str]) -> str:
    return "\n".join(["namespace gpugreeks {\n", *parts, "}  // namespace gpugreeks\n"])


def guarded(guard: str, text: str) -> str:
    return f"#ifndef {guard}\n#define {guard}\n\n{text}\n#endif  // {guard}\n"
