"""Every public function, class and method has an example, and the example is true."""

import doctest

import networkx as nx
import numpy as np
import pytest
from released.record import names

import voterlib as vl

PUBLIC = {name: member for name, member in names() if callable(member) and "__" not in name}


@pytest.mark.parametrize("name", PUBLIC)
def test_example(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    imports = {"vl": vl, "nx": nx, "np": np}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, imports, name, None, 0)
    result = doctest.DocTestRunner().run(example)
    assert result.attempted > 0 == result.failed
