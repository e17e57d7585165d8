"""Content that is known only when every page has been read, such as the scorecard."""

from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util.docutils import SphinxDirective

Record = dict[str, Any]


def keep(env: BuildEnvironment, record: Record) -> None:
    env.metadata[env.docname].setdefault("book_records", []).append(record)


def records(env: BuildEnvironment, kind: str) -> Iterator[tuple[str, Record]]:
    """Each record of one kind with its page, in the order of the book."""
    for docname in env.collect_relations():
        for record in env.metadata[docname].get("book_records", []):
            if record["kind"] == kind:
                yield docname, record


def first_pages(env: BuildEnvironment, kind: str) -> dict[str, str]:
    """The page on which each label of one kind first appears."""
    pages: dict[str, str] = {}
    for docname, record in records(env, kind):
        pages.setdefault(record["label"], docname)
    return pages


class gathered(nodes.General, nodes.Element):
    """Stands in for such content until then."""


class Gather(SphinxDirective):
    optional_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [gathered(what=self.name.replace("-", "_"), arguments=self.arguments)]


class Fill(SphinxPostTransform):
    """Replaces each stand-in for which a subclass has a method of the directive's name.

    The method gets the directive's arguments, and then the nodes of its content.
    """

    default_priority = 5  # before references are resolved

    def run(self, **kwargs: Any) -> None:
        for node in list(self.document.findall(gathered)):
            if fill := getattr(self, node["what"], None):
                node.replace_self(fill(*node["arguments"], *node.children))

    def reference(
        self, docname: str, anchor: str, *content: nodes.Node
    ) -> nodes.reference:
        page = self.app.builder.get_relative_uri(self.env.docname, docname)
        uri = f"{page}#{anchor}" if anchor else page
        return nodes.reference("", "", *content, internal=True, refuri=uri)

    def chapter(self, docname: str, anchor: str = "") -> nodes.reference:
        return self.reference(
            docname, anchor, nodes.Text(self.env.titles[docname].astext())
        )
