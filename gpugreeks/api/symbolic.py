"""A call on a query's expressions, which the query runs later, a batch of rows at a time."""

import dataclasses
from collections.abc import Mapping

from gpugreeks.api.call import Call, prepare
from gpugreeks.api.options import Settings
from gpugreeks.api.running import Computed, run
from gpugreeks.arrays import to_host
from gpugreeks.arrays.library import HostArray
from gpugreeks.errors import IllegalValue, InputError
from gpugreeks.modelling.definition import Definition, public_name


@dataclasses.dataclass(frozen=True)
class _BatchWork:
    definition: Definition
    settings: Settings
    scalars: dict[str, float | None]  # every input in order, with None for a column

    def __call__(
        self, columns: dict[str, HostArray], outputs: tuple[str, ...]
    ) -> Mapping[str, HostArray]:
        call = prepare(self.definition, self.scalars | columns)
        try:
            computed = run(call, self.settings._replace(outputs=outputs))
        except IllegalValue as error:  # its place in a batch would mislead
            raise InputError(f"{error.argument} = {error.value!r}: {error.rule}") from None
        return {name: to_host(values) for name, values in computed.values.items()}


def defer(call: Call, settings: Settings) -> Computed:
    library = call.library
    if settings.out is not None:
        raise InputError(f"out cannot be used with a {library.name}")
    if arrays := [name for name, value in call.arrays.items() if not library.owns(value)]:
        raise InputError(
            f"{public_name(arrays[0])} is an array beside a {library.name}, which has no fixed "
            "rows: make it a column of the frame"
        )
    if settings.raising:
        call.raise_if_illegal(settings.dtype)
    work = _BatchWork(call.definition, settings, call.numbers | dict.fromkeys(call.arrays))
    values = library.defer(work, call.arrays, settings.outputs, settings.dtype)
    return Computed(values, str(library.backend))
