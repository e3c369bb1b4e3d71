import re

import pytest

from tests.support.contracts import ROOT

MAY_IMPORT = {
    "compiler": set(),
    "models": {"compiler", "errors"},
    "backends": {"compiler", "errors"},
    "api": {"compiler", "models", "backends", "errors", "plots"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_each_layer_imports_only_those_below_it(layer):
    text = "".join(path.read_text("utf-8") for path in (ROOT / "gpugreeks" / layer).rglob("*.py"))
    assert set(re.findall(r"(?:from|import) gpugreeks\.(\w+)", text)) - {layer} <= MAY_IMPORT[layer]
