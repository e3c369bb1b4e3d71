import sys
import types

import pytest

from gpugreeks.cli.app import main
from tests.support.chain import as_text, stacked


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "chain.csv").write_text(as_text(stacked()))

    def run(command, code=0):
        monkeypatch.setattr(sys, "argv", ["gpugreeks", *command.split()])
        with pytest.raises(SystemExit) as exited:
            main()
        printed = capsys.readouterr()
        assert exited.value.code == code, printed.err
        return types.SimpleNamespace(out=printed.out, err=printed.err)

    return run
