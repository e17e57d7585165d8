import pytest

import voterlib as vl


@pytest.fixture
def read(tmp_path):
    def read(content, name="links.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return vl.read_network(path, **options)

    return read
