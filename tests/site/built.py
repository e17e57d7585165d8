"""Pages of the built site, without a browser."""

import functools

from bs4 import BeautifulSoup


@functools.cache
def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
