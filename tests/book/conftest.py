from types import SimpleNamespace

import pytest


@pytest.fixture
def shown(monkeypatch):
    """What voterlib_book displays, in order."""
    outputs = []

    def display(data, *, raw, metadata):
        outputs.append(SimpleNamespace(data=data, metadata=metadata))

    monkeypatch.setattr("voterlib_book.text.display", display)
    monkeypatch.setattr("voterlib_book.figures.display", display)
    return outputs
