"""What GML and the XML formats share: character entities, and the limit on nesting."""

import re
from collections.abc import Callable
from html.entities import html5
from xml.parsers import expat

from .source import MAX_DEPTH, MAX_LIBRARY_ITEMS, Source, shown

_ENTITY = re.compile(r"&(?:#(\d{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{1,32}));")
_XML_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([A-Za-z_][\w.-]*+);")
_LITERAL = r"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)"
_TAGS_AN_ITEM = 5


def unescaped(text: str) -> str:
    """GML's entities written out. `html.unescape` would drop control characters."""

    def character(entity: re.Match[str]) -> str:
        decimal, hexadecimal, name = entity.groups()
        if name:
            return html5.get(name + ";", entity[0])
        code = int(decimal) if decimal else int(hexadecimal, 16)
        return chr(code) if code < 0xD800 or 0xE000 <= code < 0x110000 else entity[0]

    return _ENTITY.sub(character, text)


def xml_text(source: Source) -> str:
    """The text, with HTML's entities as numbers. Given a DOCTYPE, expat drops them in silence."""

    def numbered(entity: re.Match[str]) -> str:
        if entity[1] is None:
            return entity[0]
        if entity[1] + ";" not in html5:
            problem = f"the entity {shown(entity[0])} is not read. Write it out."
            raise source.error(source.line_at(entity.start()), problem)
        return "".join(f"&#{ord(character)};" for character in html5[entity[1] + ";"])

    text = source.text
    if _XML_ENTITY.search(text):
        text = re.sub(f"{_LITERAL}|{_XML_ENTITY.pattern}", numbered, text, flags=re.S)
    # XML allows nothing before its declaration, so blank lines there move behind it.
    return re.sub(r"\A(\s+)(<\?xml.*?\?>)", r"\2\1", text, count=1) if text[0].isspace() else text


def check_depth(source: Source, line: int | None, depth: int) -> None:
    """No network needs deep nesting, and each level costs memory."""
    if depth > MAX_DEPTH:
        problem = f"the nesting is too deep: the limit is {MAX_DEPTH} levels. Check the file."
        raise source.error(line, problem)


def parse_xml(
    source: Source,
    text: str | bytes,
    start: Callable[[str, dict[str, str], int], None],
    end: Callable[[str], None],
    characters: Callable[[str], None] | None = None,
) -> None:
    """Call the handlers for each element. A file that declares entities is refused."""
    parser = expat.ParserCreate()

    def refuse_entity(*_: object) -> None:
        raise source.error(parser.CurrentLineNumber, "XML entities are not read. Write them out.")

    parser.StartElementHandler = lambda tag, given: start(tag, given, parser.CurrentLineNumber)
    parser.EndElementHandler, parser.EntityDeclHandler = end, refuse_entity
    parser.CharacterDataHandler, parser.buffer_text = characters, True
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        problem = f"broken XML ({expat.ErrorString(error.code)}). Correct it, or export it again."
        raise source.error(error.lineno, problem) from None


def check_xml(source: Source, text: str | bytes, *, numbered: bool = True) -> None:
    """Hold XML to our limits before a library builds its tree."""
    opened = text.count("<") if isinstance(text, str) else text.count(b"<")
    source.limit(None, opened, 2 * _TAGS_AN_ITEM * MAX_LIBRARY_ITEMS, "XML tags")
    depth = 0

    def start(_: str, __: object, line: int) -> None:
        nonlocal depth
        depth += 1
        check_depth(source, line if numbered else None, depth)

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parse_xml(source, text, start, end)
