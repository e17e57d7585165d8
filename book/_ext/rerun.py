"""Sphinx extension: the ways from a page to running it: sources, commands, Binder and Colab."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import nbformat
from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from voterlib_book import figures

from . import recipes

FILES = {"csv": "Data", "py": "Source", "pdf": "PDF", "png": "PNG"}


def _notebook(env: BuildEnvironment) -> nbformat.NotebookNode:
    return nbformat.read(env.doc2path(env.docname), as_version=4)


def _downloads(env: BuildEnvironment, label: str) -> list[nodes.Element]:
    links = []
    for suffix, name in FILES.items():
        path = figures.FOLDER / f"{label}.{suffix}"
        # Stored outputs come without the files, which only an execution writes.
        if path.exists() or env.config.nb_execution_mode != "off":
            target = "/" + os.path.relpath(path, env.srcdir).replace(os.sep, "/")
            text = nodes.inline("", name)
            links.append(addnodes.download_reference("", "", text, reftarget=target))
    return links


def _commit(env: BuildEnvironment) -> nodes.inline:
    version = recipes.version()
    text = nodes.inline("", f"from {version}", classes=["built-from"])
    address = env.config.html_theme_options.get("repository_url", "").rstrip("/")
    if not (address and version.commit):
        return text
    uri = f"{address}/blob/{version.commit}/{env.docname}.ipynb"
    return nodes.inline("", "", nodes.reference("", "", text, refuri=uri))


def recipe(env: BuildEnvironment, label: str) -> nodes.legend:
    """What stands under one of the paper's figures."""
    number, notebook = label.removeprefix("fig-"), _notebook(env)
    recipes.write_scripts(Path(env.docname).name, notebook, figures.FOLDER, number)
    command = nodes.literal("", f"make figure N={number}")
    line = nodes.paragraph("", "", command, classes=["figure-downloads"])
    line += [*_downloads(env, label), _commit(env)]
    legend = nodes.legend("", line)
    if known := recipes.parameters(recipes.figure_cells(notebook, number)):
        items = nodes.bullet_list()
        for parameter in known:
            text = [
                nodes.literal("", parameter.setting),
                nodes.Text(f": {parameter.meaning}"),
            ]
            items += nodes.list_item("", nodes.paragraph("", "", *text))
        example = f'make figure N={number} SET="{known[0].setting}"'
        legend += [
            nodes.raw("", "<details><summary>Its parameters</summary>", format="html"),
            nodes.paragraph(
                "", "", nodes.Text("Change any, as in "), nodes.literal("", example)
            ),
            items,
            nodes.raw("", "</details>", format="html"),
        ]
    return legend


def link_repository(app: Sphinx, config: Config) -> None:
    """Turn on the buttons that need the repository's address, if _config.yml gives one."""
    options = config.html_theme_options
    if address := options.get("repository_url"):
        options.update(use_repository_button=True, use_issues_button=True)
        buttons = options["launch_buttons"]
        buttons.update(
            binderhub_url="https://mybinder.org", notebook_interface="jupyterlab"
        )
        if urlsplit(address).hostname == "github.com":  # Colab reads from nowhere else
            buttons.update(colab_url="https://colab.research.google.com")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("config-inited", link_repository)
    return {"parallel_read_safe": True}
