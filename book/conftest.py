"""Settings for nbval, which re-runs the notebooks and compares outputs with the stored ones."""

import tempfile
from typing import Any

import nbval.kernel
import pytest
from jupyter_client.manager import KernelManager

from _ext.chapters import (
    BOOK,
    kernel_address,
    kernel_environment,
    kernels_at_once,
    rank,
)


class PrivateKernel(KernelManager):
    """A kernel as the build starts it. nbval has no option for either setting."""

    def __init__(self, **options: Any) -> None:
        self.scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        super().__init__(**options, **kernel_address(self.scratch.name))

    def start_kernel(self, **options: Any) -> None:
        super().start_kernel(**options, env=kernel_environment(self.scratch.name))

    def shutdown_kernel(self, **options: Any) -> None:
        super().shutdown_kernel(**options)
        self.scratch.cleanup()


nbval.kernel.KernelManager = PrivateKernel


def pytest_collectstart(collector: pytest.Collector) -> None:
    # nbval skips images by itself. Warnings on stderr hold paths, and are never stored.
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("stderr",)


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    items.sort(key=lambda item: rank(item.path.stem))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers() -> int:
    return min(kernels_at_once(), len(list(BOOK.glob("*.ipynb"))))
