import numpy as np
import pytest

import gpugreeks as gg
from gpugreeks.plots.surfaces import MOST_POINTS
from tests.support.contracts import ONE, grid


def panels_of(figure):
    return [panel for panel in figure.axes if panel.get_title()]


@pytest.mark.parametrize("chunks", [None, 500])
def test_heat_maps_are_labelled_thinned_and_centred_on_zero_only_for_two_signs(chunks):
    result = gg.surface(gg.bsm, "call", **grid(1500, 30), chunks=chunks)
    panels = panels_of(result.plot("price", "vanna"))
    assert [panel.get_title() for panel in panels] == ["price", "vanna"]
    assert (panels[1].get_xlabel(), panels[1].get_ylabel()) == ("strike", "expiry (years)")
    (price,), (vanna,) = (panel.collections for panel in panels)
    assert vanna.get_array().shape == (30, MOST_POINTS)
    assert vanna.get_array()[-1, -1] == result.to_numpy().vanna[-1, -1]
    assert (vanna.norm(0), vanna.cmap.name) == (0.5, "RdBu_r")
    assert (price.norm.vmin >= 0, price.cmap.name) == (True, "viridis")
    assert vanna.colorbar.ax.get_ylabel() == "currency / (spot × vol)"


def test_unsorted_axes_and_infinite_values_are_drawn():
    axes = {"strike": [*range(140, 50, -10), np.nan], "expiry": np.linspace(1, 0, 9)}
    (mesh,) = gg.surface(gg.bsm, "call", **grid(1, 1) | axes).plot("gamma").axes[0].collections
    assert list(mesh.get_array()[0].filled(-1)) == [0, 0, 0, 0, -1, 0, 0, 0, 0]


def test_a_few_expiries_are_curves_with_units():
    result = gg.surface(gg.bsm, "call", **grid(50, 3)).in_market_units()
    (panel,) = result.plot("theta").axes
    assert [line.get_label() for line in panel.lines] == ["0.1", "1.05", "2"]
    assert list(panel.lines[2].get_ydata()) == list(result.theta[:, 2])
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("strike", "currency / day")


def test_one_axis_gives_a_curve_and_none_an_error():
    (curve,) = gg.surface(gg.bsm, "call", **grid(9, 1)).plot("delta").axes[0].lines
    assert list(curve.get_xdata()) == list(grid(9, 1)["strike"])
    with pytest.raises(gg.InputError, match="cannot be drawn"):
        gg.bsm("call", **ONE).plot()
    with pytest.raises(gg.InputError, match="gama"):
        gg.surface(gg.bsm, "call", **grid(9, 2)).plot("gama")


def test_a_book_has_a_panel_or_a_bar_for_each_group():
    moves = gg.Scenarios(spot=np.linspace(-0.1, 0.1, 9)[:, None], vol=[0, 0.1])
    figure = gg.risk(gg.bsm, "call", **ONE, by=["B", "A"], scenarios=moves).plot("pnl")
    assert [panel.get_title() for panel in panels_of(figure)] == ["pnl, A", "pnl, B"]
    today = gg.risk(gg.bsm, "call", **ONE, by=["B", "A"], quantity=[1, 2])
    assert [bar.get_height() for bar in today.plot("delta").axes[0].patches] == list(today.delta)


def test_a_notebook_shows_a_table():
    result = gg.surface(gg.bsm, "call", **grid(30, 2), outputs="delta")
    page = result._repr_html_()
    assert f"<tr><th>140</th><th>2</th><td>{result.delta[-1, -1]:.6g}</td></tr>" in page
    assert page.count("<tr>") == 12
    assert "<th>&lt;b&gt;</th>" in gg.risk(gg.bsm, "call", **ONE, by=["<b>"])._repr_html_()
    assert gg.surface(gg.bsm, "call", **grid(3, 2), chunks=1)._repr_html_() is None
