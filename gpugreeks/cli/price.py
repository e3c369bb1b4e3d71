"""gpugreeks price"""

from gpugreeks.api.options import check_word
from gpugreeks.cli import arguments
from gpugreeks.cli.terminal import print_table
from gpugreeks.validation.report import strict_json


@arguments.with_model_options
def price(
    kind: arguments.Kind,
    *,
    inputs: dict[str, str],
    model: arguments.ModelName = "bsm",
    outputs: arguments.Outputs = None,
    units: arguments.Units = "natural",
    backend: arguments.Backend = None,
    dtype: arguments.Dtype = None,
    json: arguments.Json = False,
) -> None:
    """Price one option, with all its Greeks."""
    check_word("--units", units, ("natural", "market"))
    chosen = arguments.find_model(model)
    options = {"outputs": arguments.names(outputs), "backend": backend, "dtype": dtype}
    result = chosen(kind, **arguments.model_inputs(chosen, inputs), **options).to_numpy()
    if units == "market":
        result = result.in_market_units()
    values = {name: float(value) + 0 for name, value in result.items()}
    if json:
        print(strict_json(values))
    else:
        print_table(["", ""], values.items())
