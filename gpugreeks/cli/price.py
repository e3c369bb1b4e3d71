"""gpugreeks price"""

from gpugreeks.api.catalogue import MODELS
from gpugreeks.cli import arguments, model_options
from gpugreeks.cli.terminal import print_table
from gpugreeks.validation.report import strict_json


@model_options.with_inputs([model.definition for model in MODELS.values()])
def price(
    kind: arguments.Kind,
    *,
    inputs: dict[str, str],
    model: arguments.ModelName = "bsm",
    outputs: arguments.Outputs = None,
    units: arguments.Units = "natural",
    days: arguments.DaysAYear = None,
    backend: arguments.Backend = None,
    dtype: arguments.Dtype = None,
    json: arguments.Json = False,
) -> None:
    """Price one option, with all its Greeks."""
    days_a_year, chosen = arguments.days_a_year(units, days), arguments.find_model(model)
    options = {"outputs": arguments.names(outputs), "backend": backend, "dtype": dtype}
    result = chosen(kind, **model_options.read(chosen.definition, inputs), **options).to_numpy()
    if days_a_year is not None:
        result = result.in_market_units(days_a_year)
    values = {name: float(value) + 0 for name, value in result.items()}
    if json:
        print(strict_json(values))
    else:
        print_table(["", ""], values.items())
