"""How an edge list is laid out. What its first lines leave in doubt is asked, never guessed."""

import itertools
import re
from collections.abc import Iterator

from .fields import Row, is_number, is_ruler, rows, splitter
from .header import could_be_weights, likely_ends, named_ends, paired_ends
from .options import Options
from .source import Source, shown
from .weights import WEIGHT_NAMES, find_name, weight_name

_SAMPLE = 200  # lines
_TITLES = 20  # lines above a header
_R_TABLE = re.compile(r'".*\n"1"')


class Layout:
    """The separator, the header, the first link and the role of each column."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options = source, options
        self.marks = tuple("#%" if options.comments is None else options.comments)
        hint = re.match(r'\s*"?sep=(.)"?.*\n', source.text, re.I)  # Excel's own
        self.first = source.line_at(hint.end()) if hint else 1
        if not isinstance(options.header, bool | None):
            self.first = max(self.first, int(options.header) + 1)
        self.names: list[str] = []
        lines = self._opening_lines()
        self.separator = options.separator or (hint[1] if hint else self._separator(lines))
        self.split = splitter(self.separator)
        self._find_header()
        self.sample = list(itertools.islice(self._plain_rows(), _SAMPLE))
        if not self.sample:
            raise source.error(None, "found no links. Check that it is the right file.")
        self.width = len(self.names or self.sample[0][1])
        self.ends = self._ends()
        next(self.rows(self.first))  # checks the comments above the first link

    def rows(self, start: int) -> Iterator[Row]:
        """The rows from the line `start` on, without comments."""
        return rows(self.source, start, self.separator, self.marks, self._check_comment)

    def column(self, wanted: str | int) -> int:
        """The position of a column given by its name, or by its number from 1."""
        if isinstance(wanted, str) and (name := find_name(self.names, wanted)) is not None:
            return self.names.index(name)
        width = max(len(self.names), *(len(fields) for _, fields in self.sample))
        if str(wanted).isdecimal() and 0 < int(wanted) <= width:
            return int(wanted) - 1
        names = "".join(f"{shown(name)}, " for name in self.names[:10] if name)
        problem = f"there is no column {wanted!r}. Use {names}a number from 1 to {width}."
        raise self.source.error(self.sample[0][0], problem.replace(", a number", " or a number"))

    def weight_column(self, third: bool) -> int | None:
        """The column asked for, or else the obvious one. The format may say it is the `third`."""
        weight = self.options.weight
        if not isinstance(weight, bool | None):
            return self.column(weight)
        width = len(self.names) or max(len(_trimmed(fields)) for _, fields in self.sample)
        others = [column for column in range(width) if column not in self.ends]
        if self.names:
            names = [self.names[column] for column in others if self.names[column]]
            unknown = [name for name in names if could_be_weights(name)]
            if len(unknown) == 1:
                return self.names.index(unknown[0])
            name = weight_name(self.source, self.options, names)
            return None if name is None else self.names.index(name)
        others = [column for column in others if column > max(self.ends)]
        if len(others) > 1 and self.options.weighted and not third:
            problem = f"several columns could hold weights. Name one, as in weight={others[0] + 1}."
            raise self.source.error(self.sample[0][0], problem)
        return others[0] if others else None

    def _opening_lines(self) -> list[tuple[int, str]]:
        """The first lines that have content, and cannot be comments."""
        lines = self.source.lines(self.first)
        full = (x for x in lines if x[1].strip(" \t,;|") and not self._is_marked(x[1]))
        opening = [x for x in itertools.islice(full, _SAMPLE) if not is_ruler(x[1])]
        if not opening and self.options.comments is None:
            for number, line in itertools.islice(self.source.lines(self.first), _SAMPLE):
                if re.match(r"\s*[#%]\w", line):
                    raise self._comment_or_link(number, line)
        return opening

    def _plain_rows(self) -> Iterator[Row]:
        return rows(self.source, self.first, self.separator, self.marks)

    def _is_marked(self, line: str) -> bool:
        return line.lstrip().startswith(self.marks)

    def _check_comment(self, number: int, line: str) -> None:
        """Among text labels, "#cats #dogs" or "% fat,age" may as well be a link."""
        fields = self.split(line) or []
        if self.options.comments is not None or len(fields) != self.width or named_ends(fields):
            return
        in_table = self.separator != " " and (self.names or number > self.sample[0][0])
        if re.match(r"\s*#(?:N/A|[A-Z/0]+[!?])", line) or (  # a spreadsheet's failed formula
            (in_table or re.match(r"\s*[#%]\w", line))
            and not _numeric([fields for _, fields in self.sample], self.ends[0])
        ):
            raise self._comment_or_link(number, line)

    def _comment_or_link(self, number: int, line: str) -> ValueError:
        return self.source.error(
            number,
            f"{shown(line)} may be a comment or a link. Pass comments={line.lstrip()[0]!r} if "
            "such lines are comments, or comments='' if they are links.",
        )

    def _separator(self, lines: list[tuple[int, str]]) -> str:
        texts = [re.sub(r" \{.*\}\s*$", "", line.strip(" ")) for _, line in lines]
        # A quote that is left open may close on a later line.
        splits = {mark: splitter(mark) for mark in "\t;|, "}
        tables = {
            m: [split(x) or split(x + '"') or [] for x in texts] for m, split in splits.items()
        }
        for mark, table in tables.items():
            if any(named_ends(fields) for fields in table[:_TITLES]) and _mostly_split(table):
                return mark
        mark = next((mark for mark, table in tables.items() if _mostly_split(table)), " ")
        if mark == " ":
            return mark
        # The later half is free of titles.
        table, words = (tables[each][len(texts) // 2 :] for each in (mark, " "))
        even = len({len(fields) for fields in words}) == 1 and len(words[0]) > 1
        if even and mark == "\t" and min(map(len, tables[mark])) < 2:
            return " "  # tabs on some lines, spaces on others
        split = [fields for fields in table if len(fields) > 1]
        rival = None
        if (
            even
            and split
            and all(" " in row[0] and is_number(row[1].split(" ")[0]) for row in split)
        ):
            if _numeric(words, 0) or (mark == "," and _numeric(words, 2)):
                return " "  # 1 2<tab>0.5, or a b 0,5
            rival = " "
        elif even and all(mark in word[1:-1] for row in words for word in row[:2]):
            rival = None if any('"' in text for text in texts) else " "  # x|1 y|2
        elif mark in ";|" and all(re.search(r",\S", "".join(row[:2])) for row in split):
            rival = ","
        if rival or all(row[0].count("(") > row[0].count(")") for row in split):
            raise self.source.error(
                lines[-1][0],
                f"{shown(lines[-1][1])} splits in more than one way. Pass separator={mark!r} or "
                f"separator={rival or ' '!r}, and quote labels that hold the separator.",
            )
        return mark

    def _find_header(self) -> None:
        """Set `names`, and move `first` past titles and the header."""
        header = self.options.header
        table = list(itertools.islice(self._plain_rows(), _SAMPLE))
        if table and (header is None or header is True):
            skipped = self._count_titles(table)
            if header or self._is_header(table[skipped:]):
                self.names, skipped = table[skipped][1], skipped + 1
            if skipped:
                last, fields = table[skipped - 1]
                self.first, table = last + "".join(fields).count("\n") + 1, table[skipped:]
        if not self.names and table and header != 0:
            above = itertools.islice(self.source.lines(), min(table[0][0] - 1, 10 * _SAMPLE))
            for number, line in above:
                names = self.split(line.lstrip().lstrip("".join(self.marks))) or []
                fits = len(names) == len(table[0][1]) and len(_trimmed(names)) > 1
                clues = (number == header, fits, named_ends(names) is not None)
                if sum(clues) >= 2:  # a commented header, or the one asked for unless a title
                    self.names = names
        if table and _R_TABLE.match(self.source.text) and len(self.names) + 1 == len(table[0][1]):
            self.names.insert(0, "")  # R leaves its row numbers unnamed

    def _count_titles(self, table: list[Row]) -> int:
        """How many rows stand above the header or, if there is none, above the first link."""
        grid = [_trimmed(fields) for _, fields in table]
        header = next((i for i, row in enumerate(grid[:_TITLES]) if named_ends(row)), 0)
        later = grid[max(len(grid) // 2, 1) :]
        numeric = _numeric(later, 0) and _numeric(later, 1)
        for count, row in enumerate(grid[:-1][:_TITLES]):
            words = re.findall(r"[^\s,;|]+", " ".join(row))[:2] or [""]
            labels = {label for other in grid[count + 1 :] for label in other[:2]}
            wordy = numeric and not any(map(is_number, words))
            wordy &= len(row) != len(grid[-1]) or not any(map(is_number, grid[count + 1][:2]))
            if not (count < header or len(row) < 2 or wordy) or named_ends(row):
                return count
            if all(map(is_number, words)) or labels.intersection((words[0], row[0])):
                if count < header or len(row) < 2:
                    raise self.source.error(
                        table[count][0],
                        f"{shown(self.separator.join(row))} may be a title or a broken link. "
                        f"Correct it, or pass header={table[max(header, count)][0]} to start "
                        "after that line.",
                    )
                return count
        return min(len(grid) - 1, _TITLES)

    def _is_header(self, table: list[Row]) -> bool:
        (line, top), below = table[0], [fields for _, fields in table[1:] if fields != table[0][1]]
        ends = named_ends(top)
        pair = {top[end] for end in ends} if ends else set(top[:2])
        recurs = any(pair.intersection(fields[: max(ends or (2,)) + 1]) for fields in below)
        if ends and not recurs:
            return True
        if not ends:
            if len(top) > 2 and not top[0] and _numeric(below, 0):
                return True  # a data frame's index has no name
            if below and top == [*map(str, range(len(top)))]:  # nor need its columns
                return not any(is_number(label) for fields in below for label in fields[:2])
            if recurs or not below or len(top) < 2 or any(map(is_number, pair)):
                return False
            if any(
                (_numeric(below, column) and re.match(r"(?i)(?!(n/?a|nan|null|inf)$)[^\W\d]", name))
                or (column > 1 and name.casefold() in WEIGHT_NAMES)
                for column, name in enumerate(top)
            ):
                return True
            if any(self.source.text.count(label) > 1 for label in pair) and any(
                fields != top and pair.intersection(fields[:2]) for _, fields in self._plain_rows()
            ):
                return False
            alike = {*map(_shape, pair)} <= {_shape(x) for fields in below for x in fields[:2]}
            if alike != bool(paired_ends(top)):
                return not alike
        raise self.source.error(
            line,
            f"{shown(self.separator.join(top))} may be a header or a link. Pass header={line} "
            f"if it is a header, or header={line - 1} if it is a link.",
        )

    def _ends(self) -> tuple[int, int]:
        if self.options.columns is not None:
            tail, head = map(self.column, self.options.columns)
            if tail == head:
                raise self.source.error(None, "columns names one column twice. Name two.")
            return tail, head
        line, grid = self.sample[0][0], [_trimmed(fields) for _, fields in self.sample]
        if not named_ends(self.names) and _is_matrix(grid):
            raise self.source.error(
                line,
                "this looks like an adjacency matrix. Save it as an edge list or as Matrix "
                "Market, or pass columns=(1, 2) if each row is a link.",
            )
        if self.names:
            if ends := likely_ends(_trimmed(self.names), grid):
                return ends
        elif not any(fields[0] for fields in grid) and len(grid[0]) > 2:
            start = next(column for column, field in enumerate(grid[0]) if field)
            return start, start + 1  # a table that starts further right on its sheet
        elif min(map(len, grid)) < 3 or not _third_could_be_an_end(grid, self.separator):
            return 0, 1
        raise self.source.error(
            line,
            f"it is unclear which columns of {shown(self.separator.join(grid[0]))} are the ends "
            "of the link. Name them, as in columns=(1, 2) or columns=(2, 3), or quote labels "
            "that hold spaces.",
        )


def _trimmed(fields: list[str]) -> list[str]:
    """Without the empty cells that spreadsheets add on the right."""
    return fields[: max((i + 1 for i, field in enumerate(fields) if field), default=0)]


def _numeric(grid: list[list[str]], column: int) -> bool:
    """Whether a column has numbers, and nothing else."""
    cells = [row[column] for row in grid if len(row) > column and row[column]]
    return bool(cells) and all(map(is_number, cells))


def _mostly_split(grid: list[list[str]]) -> bool:
    """Whether half of the rows have two fields, counting from the first that has."""
    split = list(itertools.dropwhile(lambda yes: not yes, (len(row) > 1 for row in grid)))
    return len(grid) - len(split) <= _TITLES and 2 * sum(split) > len(split) - (len(split) == 2)


def _shape(label: str) -> str:
    """What labels of one series have in common: n1 and n20, or a and b."""
    return "" if len(label) == 1 else re.sub(r"\d+", "0", label)


def _is_matrix(grid: list[list[str]]) -> bool:
    """Whether the rows are a square of numbers or a table of 0 and 1, perhaps after names."""
    width = len(grid[-1])
    if width < 3 or any(len(row) != width for row in grid):
        return False
    if width > 3 and len(grid) > 2 and {cell for row in grid for cell in row[1:]} == {"0", "1"}:
        return True
    for names in (0, 1):
        square = [row[names:] for row in grid[-(width - names) :]]
        if min(width - names, _SAMPLE) in (len(grid), len(grid) - names) and len(square) > 2:
            zeros = all(
                is_number(x := row[i]) and not x.strip("0.,e+") for i, row in enumerate(square)
            )
            mirrored = square == [list(column) for column in zip(*square, strict=False)]
            if (
                zeros
                or (mirrored and is_number(square[0][0]))
                or {cell for row in square for cell in row} <= {"0", "1"}
            ):
                return True
    return False


def _third_could_be_an_end(grid: list[list[str]], separator: str) -> bool:
    """Whether rows without a header read like "New York Boston", "7,ash,elm" or "1 -> 2"."""
    first, second, third = (_numeric(grid, column) for column in range(3))
    if grid[0][2].startswith("{"):
        return False
    if first and second:
        return _starts_with_a_counter(grid)
    if all(not re.search(r"\w", row[1]) for row in grid) or (first and third and not second):
        return len({row[1] for row in grid}) == 1
    recurring = {row[2] for row in grid} & {row[column] for row in grid for column in (0, 1)}
    return not third and (separator == " " or first or bool(recurring))


def _starts_with_a_counter(grid: list[list[str]]) -> bool:
    """Whether rows of integers read like "time i j" or "row i j", and not like "i j weight"."""
    if len(grid) < 8 or not all(x.isdecimal() and len(x) < 20 for row in grid for x in row[:3]):
        return False
    first, second, third = ([int(row[column]) for row in grid] for column in range(3))
    a, b, c = set(first), set(second), set(third)
    if first != sorted(first) or len(a) < 3 or 2 * len(c) < len(b):
        return False
    if first[0] < 2 and first == list(range(first[0], first[0] + len(grid))):
        return True
    return len(b & c) / len(b | c) > 0.1 + 2 * len(a & b) / len(a | b)
