"""Show a figure on the page, and write the paper's figures to files."""

import base64
import csv
import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from ._checkout import IN_CHECKOUT, ROOT
from ._values import value_and_error
from .text import show_markdown

FOLDER_VARIABLE = "BOOKTOOLS_FIGURES"
_OWN_FOLDER = ROOT / "_build" / "figures" if IN_CHECKOUT else "figures"
FOLDER = Path(os.environ.get(FOLDER_VARIABLE) or _OWN_FOLDER)
PAPER_LABEL = re.compile(r"fig-([1-9])([a-z]?)")
_PAGE_DPI = 200
_PIXELS_PER_INCH = (
    104  # on the page, where it makes a figure of `WIDTH` fill the column
)

Columns = Mapping[str, Any]


def parameters(**defaults: Any) -> SimpleNamespace:
    """What `make figure SET=...` may change, as attributes.

    Each default is written out, as a number, a word or a list of them, with a comment that says
    what it is: the command reads both from the source.
    """
    return SimpleNamespace(**defaults)


def show_figure(
    fig: Figure,
    label: str,
    *,
    caption: str,
    alt: str,
    data: Columns | Sequence[Columns] | None = None,
) -> None:
    """Show `fig` with its caption, and close it.

    Parameters
    ----------
    label
        ``"fig-6"`` or ``"fig-4a"`` for one of the paper's figures, which is also written as PDF,
        PNG and CSV. Otherwise a name such as ``"fig-ring-times"``.
    caption
        One paragraph of Markdown that says what to see.
    alt
        Plain text for a reader who cannot see the picture.
    data
        The plotted numbers, required for the paper's figures: a dict of columns, or a list of such
        dicts, one for each series. Scalars repeat, and estimates add a column ``NAME_stderr``.
    """
    if not re.fullmatch(r"fig(-[a-z0-9]+)+", label):
        raise ValueError(
            f"the label {label!r} must look like 'fig-6' or 'fig-ring-times'"
        )
    caption, alt = " ".join(caption.split()), " ".join(alt.split())
    if not (caption and alt):
        raise ValueError(f"{label} needs both a caption and alt text")
    title, box = "", _lay_out(fig)
    if paper := PAPER_LABEL.fullmatch(label):
        if not data:
            raise ValueError(
                f"{label} is one of the paper's figures: pass its numbers as data="
            )
        _write_files(fig, box, label, data)
        title = f"Figure {paper[1]}" + (f"({paper[2]})" if paper[2] else "")
        caption = f"**{title} of the paper, regenerated.** {caption}"

    png, (width, height) = _compact_png(fig, box)
    plt.close(fig)
    scale = _PIXELS_PER_INCH / _PAGE_DPI
    display(
        {"image/png": base64.b64encode(png).decode(), "text/plain": alt},
        raw=True,
        metadata={
            "image/png": {
                "width": round(width * scale),
                "height": round(height * scale),
            },
            "book": dict(
                kind="figure", label=label, title=title, caption=caption, alt=alt
            ),
        },
    )
    show_markdown(
        caption, kind="caption"
    )  # for Jupyter; the site sets it inside the figure


def _lay_out(fig: Figure) -> Bbox:
    """Lay `fig` out once, and return what it covers. Each file would repeat this slow step."""
    fig.set_dpi(_PAGE_DPI)
    fig.draw_without_rendering()
    return fig.get_tightbbox().padded(0.1)


def _save(fig: Figure, box: Bbox, target: Path | io.BytesIO, **options: Any) -> None:
    with plt.rc_context({"figure.constrained_layout.use": False}):
        fig.set_layout_engine(None)
        fig.savefig(target, bbox_inches=box, **options)


def _compact_png(fig: Figure, box: Bbox) -> tuple[bytes, tuple[int, int]]:
    """A PNG with a palette: a third of the size of full colour, and as sharp."""
    full, compact = io.BytesIO(), io.BytesIO()
    _save(fig, box, full, format="tiff", dpi=_PAGE_DPI)
    image = Image.open(full).convert("RGB").quantize(256, dither=Image.Dither.NONE)
    image.save(compact, format="png", optimize=True)
    return compact.getvalue(), image.size


def _rows(series: Columns) -> list[dict[str, Any]]:
    columns: dict[str, Any] = {}
    for name, column in series.items():
        entries = column if isinstance(column, list | tuple) else [column]
        if any(hasattr(entry, "stderr") for entry in entries):
            columns[name], columns[f"{name}_stderr"] = value_and_error(column)
        else:
            columns[name] = np.asarray(column)
    shapes = {name: column.shape for name, column in columns.items() if column.ndim}
    if len(set(shapes.values())) > 1 or any(
        len(shape) > 1 for shape in shapes.values()
    ):
        raise ValueError(
            f"columns must be flat and of one length, but their shapes are {shapes}"
        )
    cells = (
        np.atleast_1d(column).tolist()
        for column in np.broadcast_arrays(*columns.values())
    )
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def _write_files(
    fig: Figure, box: Bbox, label: str, data: Columns | Sequence[Columns]
) -> None:
    rows = [
        row
        for series in ([data] if isinstance(data, Mapping) else data)
        for row in _rows(series)
    ]
    FOLDER.mkdir(parents=True, exist_ok=True)
    with (FOLDER / f"{label}.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(
            file, list(dict.fromkeys(name for row in rows for name in row))
        )
        writer.writeheader()
        writer.writerows(rows)
    _save(fig, box, FOLDER / f"{label}.png", dpi=300)
    _save(fig, box, FOLDER / f"{label}.pdf", dpi=300, metadata={"CreationDate": None})
