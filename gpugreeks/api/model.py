"""Makes a model's definition callable."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, overload

from gpugreeks.api import evaluation
from gpugreeks.api.call import prepare
from gpugreeks.api.options import Kind, Options
from gpugreeks.api.results import Greeks
from gpugreeks.api.shortcut import SHORTCUT_BACKEND, try_directly
from gpugreeks.errors import InputError
from gpugreeks.models import definition as definitions
from gpugreeks.models.definition import Definition
from gpugreeks.models.rules import Requirement, Rule

_OPTIONS_HELP = """

`kind` is "call" or "put", or an array of them. Inputs broadcast like a ufunc's: `expiry` is in
years, `vol` and `rate` are decimals. The options are `outputs` (names; all by default), `backend`,
`dtype`, `out` (an earlier result to overwrite), `errors` ("raise" or "nan") and `threads`.
"""


class Model:
    """A function from a contract's inputs to its price and Greeks."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.__name__ = definition.name
        self.__doc__ = (inspect.getdoc(definition.price) or definition.name) + _OPTIONS_HELP

    def __call__(self, kind: Kind, **keywords: Any) -> Greeks:
        if (shortcut := try_directly(self.definition, kind, keywords)) is not None:
            return Greeks(shortcut, SHORTCUT_BACKEND)
        return evaluation.price(self.definition, kind, keywords, prepare)

    @functools.cached_property
    def __signature__(self) -> inspect.Signature:
        definition, parameter = self.definition, inspect.Parameter
        defaults = {n: definition.defaults.get(n, parameter.empty) for n in definition.arguments}
        if definition.has_carry:
            defaults |= {"dividend": None, "carry": None}
        defaults |= dict.fromkeys(Options.__annotations__) | {"errors": "raise"}
        keywords = [parameter(n, parameter.KEYWORD_ONLY, default=x) for n, x in defaults.items()]
        kind = parameter("kind", parameter.POSITIONAL_OR_KEYWORD)
        return inspect.Signature([kind, *keywords], return_annotation=Greeks)

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self.definition,)

    def __repr__(self) -> str:
        return f"<gpugreeks model {self.__name__}>"


def definition_of(model: object) -> Definition:
    if not isinstance(model, Model):
        raise InputError(f"model = {model!r}: must be gg.bsm or the like, or made with @gg.model")
    return model.definition


@overload
def model(price: Callable[..., Any], /) -> Model: ...
@overload
def model(
    *, requires: Sequence[Requirement] = (), **rules: Rule
) -> Callable[[Callable[..., Any]], Model]: ...
def model(
    price: Callable[..., Any] | None = None,
    /,
    *,
    requires: Sequence[Requirement] = (),
    **rules: Rule,
) -> Any:
    """Gives a price formula all 12 Greeks, on every backend.

    The function takes `sign` (+1 for a call, -1 for a put), `spot` or `forward`, `expiry`, `vol`,
    `rate`, and any of `strike`, `carry` and inputs of its own. It is written with arithmetic and
    `gpugreeks.math`. Each keyword here is the rule of one input, a `Range` or a `Choice`;
    `requires` lists rules across inputs.
    """

    def decorate(formula: Callable[..., Any]) -> Model:
        return Model(definitions.model(requires=requires, greeks=None, **rules)(formula))

    return decorate if price is None else decorate(price)
