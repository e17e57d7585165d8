"""Measure everything on the Performance page, and write its tables and plots to results/."""

import argparse
import datetime
import json
import os
import platform
from importlib.metadata import version
from pathlib import Path

import answers
import backward
import exact_baseline
import forward
import llvmlite.binding as llvm
import numba
import pairs
import report
import startup

VECTORS = {"+avx512f": "with AVX-512", "+avx2": "AVX2 without AVX-512"}


def machine() -> dict[str, str]:
    processor, info = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if info.exists() and "model name" in (text := info.read_text()):
        processor = text.split("model name")[1].splitlines()[0].strip("\t :")
    model = numba.config.CPU_NAME or llvm.get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    features = llvm.get_host_cpu_features().flatten() if features is None else features
    widest = (label for flag, label in VECTORS.items() if flag in features.split(","))
    processor += f" ({model}, {next(widest, 'without AVX2')})"
    packages = (f"{name} {version(name)}" for name in ("voterlib", "numba", "numpy", "scipy"))
    return {
        "date": datetime.date.today().isoformat(),
        "processor": processor,
        "cores": str(os.cpu_count()),
        "software": ", ".join(
            [platform.system(), f"Python {platform.python_version()}", *packages]
        ),
    }


PARTS = {
    "machine": machine,
    "answers": answers.to_equal_error,
    "updates": forward.updates,
    "death_birth": lambda: {
        "fitness": forward.DEATH_BIRTH_FITNESS,
        "ns": forward.death_birth(),
        "machine": machine(),
    },
    "threads": forward.threads,
    "rejection_free": forward.rejection_free,
    "races": backward.races,
    "questions": backward.whole_questions,
    "costs": backward.costs,
    "exact": lambda: exact_baseline.compare(20),
    "pairs": lambda: pairs.both_sizes() | {"machine": machine()},
    "startup": startup.first_answers,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="print one part, and write nothing")
    parser.add_argument("--redraw", action="store_true", help="reuse the stored measurements")
    options, stored = parser.parse_args(), report.FOLDER / "results.json"
    os.environ["TQDM_DISABLE"] = "1"
    if options.only:
        print(json.dumps(PARTS[options.only](), indent=1))
        return
    if not options.redraw:
        results = {}
        for name, measure in PARTS.items():
            print(f"Measuring: {name}", flush=True)
            results[name] = measure()
        report.FOLDER.mkdir(exist_ok=True)
        stored.write_text(json.dumps(results, indent=1) + "\n", encoding="utf-8")
    report.write(json.loads(stored.read_text(encoding="utf-8")))
    print((report.FOLDER / "targets.md").read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()
