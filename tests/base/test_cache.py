"""Whatever is wrong with the compiled cache, a kernel gives its answer."""

import errno
import shutil

import numba
import pytest
from numba.core import caching

from voterlib._base.cache import keep_on_disk


def triple(x):
    return 3 * x


def call(x=14):
    """As a new process would. Returns whether the cache was used."""
    kernel = numba.njit(triple)
    keep_on_disk(kernel)
    result = kernel(x)
    assert result == 3 * x and type(result) is type(x)
    return bool(kernel.stats.cache_hits)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert [call(), call()] == [False, True]
    return next(tmp_path.iterdir())


def overwrite_machine_code(data):
    start = data.find(b"\x7fELF") + 16 if b"\x7fELF" in data else len(data) // 2
    return data[:start] + b"\xff" * 200 + data[start + 200 :]


DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "zeros": lambda data: bytes(len(data)),
    "another pickle": lambda data: b"K\x01.",
    "overwritten inside": overwrite_machine_code,
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_mended(folder, suffix, damage):
    (file,) = folder.glob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [call(), call()] == [False, True]


def test_an_entry_under_the_wrong_key_is_not_used(folder):
    call(0.5)
    for_integers, for_floats = sorted(folder.glob("*.nbc"))
    shutil.copy(for_integers, for_floats)
    assert [call(0.5), call(0.5)] == [False, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_can_be_neither_read_nor_replaced(folder, suffix):
    (file,) = folder.glob(f"*.{suffix}")
    file.unlink()
    file.mkdir()  # which stops root too
    assert [call(), call()] == [False, False]


def test_a_full_disk(folder, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert [call(0.5), call(0.5)] == [False, False]


def test_a_folder_that_goes_away_after_the_import(folder):
    kernel = numba.njit(triple)
    keep_on_disk(kernel)
    shutil.rmtree(folder)
    folder.touch()
    assert kernel(2) == 6
