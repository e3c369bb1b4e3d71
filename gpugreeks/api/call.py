"""The inputs of one call: gathered, converted and broadcast."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpugreeks.api import diagnosis
from gpugreeks.api.conversion import convert
from gpugreeks.api.options import Kind, Settings, Values, settle
from gpugreeks.arrays import is_readable, labeller_of, library_of, strip_labels
from gpugreeks.arrays.labels import NO_LABELS, Labels
from gpugreeks.arrays.library import HOST, Array, Library, Shape
from gpugreeks.backends import placement
from gpugreeks.compiler.program import Program
from gpugreeks.errors import InputError
from gpugreeks.modelling.definition import YIELDS, Definition, public_name
from gpugreeks.modelling.programs import program_of
from gpugreeks.modelling.rules import Choice


@dataclass(slots=True)
class Call:
    """Its inputs have not yet been held against their rules: the kernel does that as it runs."""

    definition: Definition
    given: dict[str, Values]  # as the caller wrote them
    numbers: dict[str, float | Array]  # as the kernel takes them
    arrays: dict[str, Array]  # those of `numbers` that are not plain floats
    shape: Shape
    labels: Labels
    library: Library  # of the arrays that are not on the host, if there are any
    tracked: dict[str, Array]  # the inputs whose library must be given their gradients

    def settle(self, options: Mapping[str, Any], order: str = "C") -> Settings:
        return settle(options, self.definition.outputs, self.dtype_of_inputs(), order)

    def dtype_of_inputs(self) -> str:
        """float32 only if every array of numbers is."""
        found = "float64"
        if self.library.is_symbolic:  # a query's types are not known yet
            return found
        if self.tracked and not self.arrays:
            return "float32" if all(x.itemsize == 4 for x in self.tracked.values()) else found
        for name, array in self.arrays.items():
            if not isinstance(self.definition.rule(name), Choice):
                if array.dtype.kind == "f" and array.dtype.itemsize == 4:
                    found = "float32"
                elif library_of(array).has_precision(array):
                    return "float64"
        return found

    def program(self, outputs: tuple[str, ...]) -> Program:
        return program_of(self.definition, outputs, tuple(self.numbers))

    def repays_gpu(self, settings: Settings) -> bool:
        shapes = [() if isinstance(x, float) else x.shape for x in self.numbers.values()]
        program = self.program(settings.outputs)
        return placement.repays_gpu(program, settings.dtype, shapes, self.shape)

    def raise_if_illegal(self, dtype: str) -> None:
        """Holds all inputs that are at hand against their rules."""
        at_hand = {name: value for name, value in self.numbers.items() if is_readable(value)}
        diagnosis.raise_if_illegal(self.definition, self.given, at_hand, dtype)


def input_names(definition: Definition, keywords: tuple[str, ...]) -> tuple[str, ...]:
    """The inputs of a call with these keywords, in the model's own order."""
    yields = [name for name in YIELDS if name in keywords and definition.has_carry]
    if len(yields) == 2:
        raise InputError("give dividend or carry, not both: carry = rate - dividend")
    names = (*definition.arguments, *yields)
    if unknown := [name for name in keywords if name not in names]:
        takes = ", ".join(definition.arguments)
        if definition.has_carry:
            takes += ", dividend or carry"
        raise TypeError(f"{definition.name}() has no argument {unknown[0]!r}; it takes {takes}")
    if absent := [n for n in names if n not in keywords and n not in definition.defaults]:
        raise TypeError(f"{definition.name}() needs {', '.join(absent)}")
    return ("sign", *names)


def gather(definition: Definition, kind: Kind, inputs: dict[str, Values]) -> dict[str, Values]:
    """All the inputs of a call, defaults included, in the model's own order."""
    keywords = tuple(inputs)
    if "carry" in inputs or "dividend" in inputs:  # None stands for one that is left out
        keywords = tuple(k for k in inputs if inputs[k] is not None or k in definition.arguments)
    given = {**definition.defaults, **inputs, "sign": kind}
    return {name: given[name] for name in definition.cached(input_names, keywords)}


def prepare(definition: Definition, given: dict[str, Values]) -> Call:
    labels = NO_LABELS
    if any(map(labeller_of, given.values())):
        aligned, labels = strip_labels({public_name(name): x for name, x in given.items()})
        given = dict(zip(given, aligned.values(), strict=True))
    numbers = {
        name: value if type(value) is float else as_numbers(definition, name, value)
        for name, value in given.items()
    }
    arrays = {name: value for name, value in numbers.items() if type(value) is not float}
    library = library_of_all(arrays)
    shape = () if library.is_symbolic else broadcast(arrays)
    if not labels.covers(shape):
        raise InputError("an unlabelled input has more axes than the labelled ones: label it too")
    return Call(definition, given, numbers, arrays, shape, labels, library, tracked_among(given))


def refuse_symbols(given: Mapping[str, Values], what: str) -> None:
    for name, value in given.items():
        if (library := library_of(value)).is_symbolic:
            raise InputError(f"{public_name(name)} is a {library.name}: {what} needs its values")


def tracked_among(given: Mapping[str, Values]) -> dict[str, Array]:
    return {name: value for name, value in given.items() if library_of(value).attaches_gradients}


def as_numbers(definition: Definition, name: str, value: Values) -> float | Array:
    return convert(public_name(name), value, definition.rule(name))


def library_of_all(arrays: Mapping[str, Array]) -> Library:
    libraries = set(map(library_of, arrays.values()))
    libraries.discard(HOST)
    if len(libraries) > 1:
        names = " and ".join(sorted(library.name.lower() for library in libraries))
        raise InputError(f"{names} arrays cannot be mixed in one call")
    return libraries.pop() if libraries else HOST


def broadcast(arrays: Mapping[str, Array]) -> Shape:
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) == 1:
        return tuple(shapes.pop())
    try:
        return np.broadcast_shapes(*shapes)
    except (ValueError, TypeError):
        listed = ", ".join(f"{public_name(name)} {x.shape}" for name, x in arrays.items())
        raise InputError(f"the shapes do not broadcast: {listed}") from None
