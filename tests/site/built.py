"""Pages of the built site, without a browser."""

import functools

from bs4 import BeautifulSoup


@functools.cache
def parse(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@functools.cache
def ids(path):
    return {node["id"] for node in parse(path).find_all(id=True)}
