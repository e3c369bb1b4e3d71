"""A program that adds its outputs to running sums, instead of giving them."""

from gpugreeks.compiler.graph import Expr, node, variable
from gpugreeks.compiler.program import Program


def accumulating(program: Program) -> Program:
    """Its last inputs and its outputs are, for each output in turn, a sum and what rounding took
    from it. The two together are good to two roundings of the terms' sizes, however many."""
    outputs: dict[str, Expr] = {}
    for name, term in program.outputs.items():
        if term.op == "poison" and term.args[0] is program.unusable:
            term = term.args[1]
        before, lost = variable(f"sum of {name}"), variable(f"lost of {name}")
        after = before + term
        outputs[before.detail] = node("poison", program.unusable, after)
        outputs[lost.detail] = lost + (term - (after - before))
    inputs = (*program.inputs, *outputs)
    return Program(program.name, inputs, outputs, program.unusable, program.illegal)


def _identity() -> Program:
    term = variable("term")
    return Program("slices", ("term",), {"term": term}, term < term, term < term)


IDENTITY = _identity()  # to sum it is to sum an array
