import pytest

import gpugreeks as gg
from tests.support.chain import as_text


@pytest.fixture
def read(tmp_path):
    def read(content, name="chain.csv", **settings):
        content = as_text(content) if isinstance(content, list) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return gg.read_chain(tmp_path / name, **settings)

    return read
