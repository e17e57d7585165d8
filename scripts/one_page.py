"""Join the built site's pages into one document, with a title page and contents, for printing."""

import html
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

ROOT = Path(__file__).resolve().parents[1]
# Controls, files and folded code belong to the site. Every other fold is printed open.
LEFT_OUT = """script, summary, .headerlink, .toctree-wrapper, a.download, .tag_algebra,
    details.hide .cell_input, .legend details"""


class Entry(NamedTuple):
    """A line of the contents: a part (level 0), a page (1) or a section (2)."""

    level: int
    target: str
    heading: str  # HTML


def pages() -> Iterator[tuple[str, str]]:
    """Each page's name, and the caption of the part that it begins, if any."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
    yield Path(toc["root"]).name, ""
    for part in toc.get("parts", []):
        for place, page in enumerate(part["chapters"]):
            yield Path(page["file"]).name, part.get("caption", "") if place == 0 else ""


def _relink(link: Tag, name: str, soup: BeautifulSoup) -> None:
    url = urlsplit(link["href"])
    if url.scheme:
        return
    if "/" in url.path:  # a file of the site
        link.unwrap()
        return
    page = Path(url.path).stem or name
    link["href"] = f"#{page}" + (f"--{unquote(url.fragment)}" if url.fragment else "")
    if page not in (name, "references", "api") and not link.find("img"):
        link.append(soup.new_tag("span", attrs={"class": "page-number"}))


def _article(site: Path, name: str) -> Tag:
    soup = BeautifulSoup((site / "book" / f"{name}.html").read_bytes(), "html.parser")
    article = soup.select_one("article.bd-article")
    for node in article.select(LEFT_OUT):
        node.extract()
    for cell in article.select(":is(.cell, details):not(:has(img))"):
        if not cell.text.strip():  # it would part a heading or a margin rule from its text
            cell.extract()
    for node in article.select("details"):
        node.name, node["class"] = "div", [c for c in node.get("class", []) if c == "fold"]
    for node in article.select("[id]"):
        node["id"] = f"{name}--{node['id']}"
    for link in article.select("a[href]"):
        _relink(link, name, soup)
    article.attrs = {"id": name, "style": f"page: page-{name}"}
    return article


def _contents(entries: list[Entry]) -> str:
    return "".join(
        f'<a class="level-{level}" href="#{target}"><span>{heading}</span>'
        + '<span class="page-number"></span>' * bool(level)
        + "</a>"
        for level, target, heading in entries
    )


def join(site: Path, style: str) -> tuple[str, list[Entry]]:
    """The document, whose addresses start from the site's `book` folder, and its contents."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    articles, entries, built = [], [], ""
    for name, part in pages():
        article = _article(site, name)
        if part:
            entries.append(Entry(0, name, html.escape(part)))
        if not articles:
            article.h1.string = "Introduction"  # the book's own title is on the title page
        entries.append(Entry(1, name, article.h1.decode_contents()))
        entries += [Entry(2, h.parent["id"], h.decode_contents()) for h in article.select("h2")]
        running = json.dumps(article.h1.text, ensure_ascii=False)
        style += f"@page page-{name} {{ @top-center {{ content: {running}; }} }}\n"
        articles.append(str(article))
        if found := article.select_one(".built-from"):  # the site may be older than the checkout
            built = f"Built {html.escape(found.text)}. "
    title, author = (html.escape(config[key]) for key in ("title", "author"))
    return (
        f"""<!DOCTYPE html><html lang="en" data-theme="light"><meta charset="utf-8">
        <title>{title}</title>
        <link rel="stylesheet" href="../_static/pygments.css"><style>{style}</style>
        <script>MathJax = {{options: {{processHtmlClass: "math", ignoreHtmlClass: "text",
            enableAssistiveMml: false, enableMenu: false}}, chtml: {{scale: 0.97}}}};</script>
        <script defer src="../_static/mathjax/tex-chtml.js"></script>
        <body class="text"><header>
          <h1>{title}</h1><p class="author">{author}</p>
          <p>{config["html"]["extra_footer"]}</p>
          <p>{built}The book's site has the code that is left out here, each
          figure's data, and the live figures, for which still pictures stand in.</p>
        </header><nav><h1>Contents</h1>{_contents(entries)}</nav>{"".join(articles)}""",
        entries,
    )
