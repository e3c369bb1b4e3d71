"""What release 0.1.0 pickled still loads, though its modules have moved."""

import pickle

import gpugreeks as gg
from tests.support.contracts import ROOT

STORED = ROOT / "tests/support/release_0_1_0.pickle"


def test_results_and_models_of_the_first_release():
    """It holds a surface, `gg.barrier`, and a rule."""
    stored = pickle.loads(STORED.read_bytes())
    assert type(stored["surface"]) is gg.Greeks
    assert stored["surface"].to_pandas().strike.tolist() == [60]
    assert round(stored["surface"].price[0, 0], 4) == 6.0245  # the NAG manual, s30ab
    assert stored["built_in"].definition is gg.barrier.definition
    assert stored["rule"] == gg.Range(above=0)
