"""Run notebooks side by side, each in a kernel that none of the reader's settings reach."""

import contextlib
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from concurrent import futures
from pathlib import Path

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

import voterlib_book  # noqa: F401  (it selects this checkout's library)

# isort: split
from voterlib._base.machine import cores, free_memory

BOOK = Path(__file__).resolve().parents[1]
# Two short chapters come early: beside the first, invasion would compile the same kernels again.
LONGEST_FIRST = """
    heterogeneous death_birth noise invasion bipartite selection unified two_cliques
    repair duality complete_graph models index own_network guide
""".split()  # noqa: SIM905
_SLOW_CELL_SECONDS, _HEARTBEAT_SECONDS = 5, 15
# What the build keeps open for itself and for each kernel, and ample memory for a chapter.
_OWN_FILES, _KERNEL_FILES, _KERNEL_BYTES = 30, 36, 1e9

_SETTINGS = ("IPY", "MATPLOTLIB", "MPL", "NETWORKX_", "NUMBA_", "SYMPY_", "TQDM_")
_PYTHON_SETTINGS = (
    "PYTHONOPTIMIZE",  # which would skip every assertion
    "PYTHONSAFEPATH",
    "PYTHONSTARTUP",
    "PYTHONWARNINGS",
)
_CACHES = ("MPLCONFIGDIR", "NUMBA_CACHE_DIR")


def rank(name: str) -> int:
    """A sorting key that puts the longest chapters first, after any that are not listed."""
    return LONGEST_FIRST.index(name) if name in LONGEST_FIRST else -1


def _allow_open_files(wanted: int = 1024) -> int:
    """Raise the limit, which kernels inherit, as far as may be. One alone needs over 64."""
    with contextlib.suppress(ImportError):  # Windows has no such limit
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < wanted:
            wanted = min(wanted, hard) if hard > 0 else wanted
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return wanted


_OPEN_FILES = _allow_open_files()


def kernels_at_once() -> int:
    """As many as the cores, the memory and the limit on open files allow."""
    memory = min(free_memory(), psutil.virtual_memory().available)
    by_files = (_OPEN_FILES - _OWN_FILES) / _KERNEL_FILES
    return max(int(min(cores(), memory / _KERNEL_BYTES, by_files)), 1)


def kernel_environment(scratch: str) -> dict[str, str]:
    """This process's variables, without those that would change an output."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if name in _CACHES or not name.startswith(_SETTINGS + _PYTHON_SETTINGS)
    }
    return kept | {
        "IPYTHONDIR": scratch,
        "MATPLOTLIBRC": os.devnull,
        "TQDM_DISABLE": "1",
        "OPENBLAS_NUM_THREADS": "1",  # its idle threads spin, at other chapters' cost
        # Let glibc keep freed memory: an ensemble would fault it in again for each graph.
        "MALLOC_MMAP_THRESHOLD_": str(2**28),
        "MALLOC_TRIM_THRESHOLD_": str(2**29),
    }


def kernel_address(scratch: str) -> dict[str, str]:
    """Sockets in a private folder. Kernels that start together can pick one TCP port."""
    return {} if os.name == "nt" else {"transport": "ipc", "ip": f"{scratch}/kernel"}


class _Chapter:
    """One notebook, which is executed in place."""

    def __init__(
        self, name: str, notebook: NotebookNode, timeout: int | None, brief: bool
    ) -> None:
        self.name, self.cells, self.position = name, notebook.cells, 0
        self._stopped, self._brief = threading.Event(), brief
        self._client = NotebookClient(
            notebook,
            timeout=timeout,
            startup_timeout=300,
            extra_arguments=["--InteractiveShell.colors=nocolor"],
            record_timing=False,
            coalesce_streams=True,
        )

    def run(self) -> str:
        """Returns what went wrong, or nothing."""
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            # With no folders to search, "python3" is this interpreter.
            self._client.km = AsyncKernelManager(
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
                **kernel_address(scratch),
            )
            with self._client.setup_kernel(cwd=BOOK, env=kernel_environment(scratch)):
                for cell in self.cells:
                    self.position += 1
                    if self._stopped.is_set():
                        return f"{self.name} was stopped"
                    try:
                        self._run_cell(cell)
                    except (CellExecutionError, CellTimeoutError, DeadKernelError) as e:
                        if not self._stopped.is_set():
                            print(self._explain(e), file=sys.stderr, flush=True)
                        return f"{self._describe(cell)} failed"
        return ""

    def stop(self) -> None:
        self._stopped.set()
        provisioner = getattr(self._client.km, "provisioner", None)
        if process := getattr(provisioner, "process", None):
            process.kill()

    def _explain(self, error: Exception) -> str:
        refused = isinstance(error, CellExecutionError) and error.ename == "ValueError"
        return error.evalue if refused and self._brief else str(error)

    def _describe(self, cell: NotebookNode) -> str:
        opening = cell.source.strip().partition("\n")[0][:60]
        return f"{self.name}, cell {self.position} ({opening})"

    def _run_cell(self, cell: NotebookNode) -> None:
        started, count = time.perf_counter(), self._client.code_cells_executed + 1
        self._client.execute_cell(cell, self.position - 1, execution_count=count)
        if (seconds := time.perf_counter() - started) > _SLOW_CELL_SECONDS:
            _report(f"        {self._describe(cell)} took {seconds:.0f} s")
        for output in [o for o in cell.get("outputs", []) if o.get("name") == "stderr"]:
            _report(f"{self._describe(cell)} wrote to stderr:\n{output.text}")
            cell.outputs.remove(output)  # it can hold paths


def _report(line: str) -> None:
    print(f"{line}\n", end="", flush=True)  # one write, which threads cannot split


def _pinner(chapters: int, kernels: int) -> Callable[[], None] | None:
    """On a small machine, give each kernel one core. Threads would only get in each other's way.

    With more cores, the longest chapter would end last, and it needs them all.
    """
    free = os.sched_getaffinity(0) if hasattr(os, "sched_setaffinity") else set()
    if not kernels == len(free) <= min(3, chapters / 3):
        return None
    # 0 is the calling thread, and the kernels that it starts inherit its core.
    return lambda: os.sched_setaffinity(0, {free.pop()})


def execute(
    notebooks: Mapping[str, NotebookNode],
    timeout: int | None = None,
    *,
    brief: bool = False,
) -> dict[str, str]:
    """Execute the notebooks in place, and return what went wrong in each that failed.

    With `brief`, a ValueError is printed without its traceback: the reader's values caused it.
    """
    chapters = [
        _Chapter(name, notebooks[name], timeout, brief)
        for name in sorted(notebooks, key=rank)
    ]
    failures: dict[str, str] = {}
    started, kernels = time.perf_counter(), kernels_at_once()
    _report(f"Running {', '.join(c.name for c in chapters)}; up to {kernels} at a time")
    pin = _pinner(len(chapters), kernels)
    with futures.ThreadPoolExecutor(kernels, initializer=pin) as pool:
        tasks = {pool.submit(chapter.run): chapter for chapter in chapters}
        try:
            while tasks:
                done, _ = futures.wait(tasks, _HEARTBEAT_SECONDS, "FIRST_COMPLETED")
                clock = f"{time.perf_counter() - started:4.0f} s "
                for task in done:
                    name = tasks.pop(task).name
                    if failure := task.result():
                        failures[name] = failure
                    count = f"[{len(chapters) - len(tasks)}/{len(chapters)}]"
                    _report(f"{clock} {count} {failure or name + ' is done'}")
                if not done:
                    places = [
                        f"{c.name} is at cell {c.position} of {len(c.cells)}"
                        for c in tasks.values()
                        if c.position
                    ]
                    _report(f"{clock} {'; '.join(places)}")
        finally:
            for task, chapter in tasks.items():
                task.cancel()
                chapter.stop()
    return failures
