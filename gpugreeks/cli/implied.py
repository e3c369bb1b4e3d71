"""gpugreeks implied"""

from typing import Annotated

import typer

import gpugreeks as gg
from gpugreeks.api.implied import SOLVERS, solver_of
from gpugreeks.api.options import check_word
from gpugreeks.cli import arguments, model_options
from gpugreeks.cli.terminal import print_table
from gpugreeks.validation.report import strict_json

_MODELS = tuple(definition.name for definition in SOLVERS)


@model_options.with_inputs(list(SOLVERS.values()))
def implied(
    kind: arguments.Kind,
    *,
    inputs: dict[str, str],
    model: Annotated[str, arguments.one_of("--model", _MODELS, ", ".join(_MODELS) + ".")] = "bsm",
    backend: arguments.Backend = None,
    json: arguments.Json = False,
) -> None:
    """Find the implied vol of one quote. Exits 1 if it has none."""
    chosen = arguments.find_model(check_word("--model", model, _MODELS))
    given = model_options.read(solver_of(chosen), inputs, label=model)
    found = gg.implied_vol(kind, **given, model=chosen, backend=backend).to_numpy()
    values = {"vol": float(found.vol), "reason": str(found.reason)}
    if json:
        print(strict_json(values))
    else:
        print_table(["", ""], values.items())
    raise typer.Exit(0 if found.reason == "ok" else 1)
