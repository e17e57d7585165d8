"""Hand data to a live figure on the site."""

import json
import re
from collections.abc import Mapping
from typing import Any

from IPython.display import display

from .style import COLORS, NAMES, STATE_COLORS

RULES = ("voter", "invasion", "link")  # those that _static/live/process.js runs


def show_live(name: str, data: Mapping[str, Any]) -> None:
    """Leave `data`, which may hold arrays, on the page for ``_static/live/NAME.js``.

    The rules' names and colours go with it. Call `show_figure` in the same cell: the script takes
    the place of that picture, which stays in Jupyter, on paper and without JavaScript.
    """
    if not re.fullmatch("[a-z]+", name):
        raise ValueError(f"the name {name!r} must be one word in lower case")
    style = {
        "rules": {rule: {"name": NAMES[rule], "color": COLORS[rule]} for rule in RULES},
        "orange": STATE_COLORS[1],
    }
    text = json.dumps(
        {**data, **style},
        allow_nan=False,
        default=lambda array: array.tolist(),
        separators=(",", ":"),
    ).replace("<", r"\u003c")  # or a string could end the script element
    script = f'<script type="application/json" id="live-{name}-data">{text}</script>'
    display({"text/html": script}, raw=True)
