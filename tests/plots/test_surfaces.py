import numpy as np
import pytest

import gpugreeks as gg
from gpugreeks.plots.surfaces import MOST_POINTS
from tests.support.contracts import ONE, grid


@pytest.mark.parametrize("chunks", [None, 500])
def test_heat_maps_are_labelled_thinned_and_centred_on_zero(chunks):
    result = gg.surface(gg.bsm, "call", **grid(1500, 30), chunks=chunks)
    panels = [panel for panel in result.plot("price", "vanna").axes if panel.get_title()]
    assert [panel.get_title() for panel in panels] == ["price", "vanna"]
    assert (panels[1].get_xlabel(), panels[1].get_ylabel()) == ("strike", "expiry (years)")
    (mesh,) = panels[1].collections
    assert mesh.get_array().shape == (30, MOST_POINTS)
    assert mesh.get_array()[-1, -1] == result.to_numpy().vanna[-1, -1]
    assert mesh.norm(0) == 0.5


def test_unsorted_axes_and_infinite_values_are_drawn():
    inputs = grid(1, 1) | {"strike": [110, 100, np.nan, 90], "expiry": [1, 0]}
    (mesh,) = gg.surface(gg.bsm, "call", **inputs).plot("gamma").axes[0].collections
    assert list(mesh.get_array()[0].filled(-1)) == [0, -1, 0]


def test_one_axis_gives_a_curve_and_none_an_error():
    (curve,) = gg.surface(gg.bsm, "call", **grid(9, 1)).plot("delta").axes[0].lines
    assert list(curve.get_xdata()) == list(grid(9, 1)["strike"])
    with pytest.raises(gg.InputError, match="cannot be drawn"):
        gg.bsm("call", **ONE).plot()
    with pytest.raises(gg.InputError, match="gama"):
        gg.surface(gg.bsm, "call", **grid(9, 2)).plot("gama")
