"""An edge list's header and columns. What its first rows leave in doubt is asked, not guessed."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from .columns import end_choices, has_optional_weight, third_could_be_an_end
from .fields import Row, is_number
from .header import WEIGHT_NAMES, could_be_weights, likely_ends, named_ends, paired_ends
from .options import Options
from .source import Choice, shown
from .table import TITLES, Grid, Table, is_numeric, leading, named_header, shape, trimmed
from .weights import SAMPLED, find_name, weight_choices, weight_name

_R_TABLE = re.compile(r'".*\n"1"')
_LAST_CHARACTERS = 20_000


class Layout:
    """The header, the first link and the role of each column."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.source, self.options = table, table.source, options
        self.separator, self.first = table.separator, table.first
        self.names: list[str] = []
        self._find_header()
        self.sample: list[Row] = leading(table.rows(self.first))
        if not self.sample:
            raise self.source.error(None, "found no links. Check that it is the right file.")
        grid = [fields for _, fields in self.sample]
        self.optional_weight = not self.names and has_optional_weight(grid, self.source.suffix)
        self.width = 3 if self.optional_weight else len(self.names or grid[0])
        self.ends = self._ends([*map(trimmed, grid)])
        next(self.rows(self.first))  # checks the comments above the first link

    def rows(self, start: int) -> Iterator[Row]:
        """The rows from the line `start` on, without comments."""
        return self.table.rows(start, self._check_comment)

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

    def spare_columns(self) -> dict[Any, list[str]]:
        """Values of the columns that are not a link's ends, by name or else by number.

        The last rows are looked at too, since a table may be sorted by such a column.
        """
        last = self.source.text[-_LAST_CHARACTERS:].split("\n")[1:]
        grid = [fields for _, fields in self.sample]
        if len(grid) == SAMPLED:
            split = (self.table.split(x) or [] for x in last if not x.startswith(self.table.marks))
            grid += [row for row in split if len(row) == self.width and row != self.names]
        width = len(self.names) or max(len(trimmed(row)) for row in grid)
        return {
            self.names[at] if self.names else at + 1: [row[at] for row in grid if len(row) > at]
            for at in range(width)
            if at not in self.ends and (self.names[at] if self.names else at > max(self.ends))
        }

    def weight_column(self, third: bool) -> int | None:
        """The column asked for, or else the obvious one. The format may say it is the `third`."""
        weight, spare = self.options.weight, self.spare_columns()
        if not isinstance(weight, bool | None):
            return self.column(weight)
        if self.names:
            unknown = [name for name in spare if could_be_weights(name)]
            name = (
                unknown[0] if len(unknown) == 1 else weight_name(self.source, self.options, spare)
            )
            return None if name is None else self.names.index(name)
        if len(spare) > 1 and not third:
            if self.options.weighted:
                problem, mend = (
                    "several columns could hold weights.",
                    "Leave the weight option out.",
                )
                raise self.source.ask(self.sample[0][0], problem, weight_choices(spare), mend)
            return None
        return next((number - 1 for number in spare), None)

    def _check_comment(self, number: int, line: str) -> None:
        """Among text labels, "#cats #dogs" or "% fat,age" may as well be a link."""
        fields = self.table.split(line) or []
        if self.options.comments is not None or len(fields) != self.width or named_ends(fields):
            return
        in_table = self.separator != " " and (self.names or number > self.sample[0][0])
        if re.match(r"\s*#(?:N/A|[A-Z/0]+[!?])", line) or (  # a spreadsheet's failed formula
            (in_table or re.match(r"\s*[#%]\w", line))
            and not is_numeric([fields for _, fields in self.sample], self.ends[0])
        ):
            raise self.table.comment_or_link(number, line)

    def _find_header(self) -> None:
        """Set `names`, and move `first` past titles and the header."""
        header = self.options.header
        table = self.table.opening
        if table and (header is None or header is True):
            skipped = self._count_titles(table)
            if header or self._is_header(table[skipped:]):
                self.names, skipped = table[skipped][1], skipped + 1
            if skipped:
                last, fields = table[skipped - 1]
                self.first, table = last + "".join(fields).count("\n") + 1, table[skipped:]
        if not self.names and table and header != 0:
            above = itertools.islice(self.source.lines(), min(table[0][0] - 1, 10 * SAMPLED))
            for number, line in above:
                names = self.table.split(line.lstrip().lstrip("".join(self.table.marks))) or []
                fits = len(names) == len(table[0][1]) and len(trimmed(names)) > 1
                clues = (number == header, fits, named_ends(names) is not None)
                if sum(clues) >= 2:  # a commented header, or the one asked for unless a title
                    self.names = names
        if table and _R_TABLE.match(self.source.text) and len(self.names) + 1 == len(table[0][1]):
            self.names.insert(0, "")  # R leaves its row numbers unnamed

    def _count_titles(self, table: list[Row]) -> int:
        """How many rows stand above the header or, if there is none, above the first link."""
        grid = [trimmed(fields) for _, fields in table]
        header = named_header(grid, by_blanks=self.separator == " ")
        if header and self.separator == " " and _recurs(grid[header][:2], grid[header + 1 :]):
            header = None  # a link with a note
        is_named, header = header is not None, header or 0
        later = grid[max(len(grid) // 2, 1) :]
        numeric = is_numeric(later, 0) and is_numeric(later, 1)
        for count, row in enumerate(grid[:-1][:TITLES]):
            words = re.findall(r"[^\s,;|]+", " ".join(row))[:2] or [""]
            labels = {label for other in grid[count + 1 :] for label in other[:2]}
            wordy = numeric and not any(map(is_number, words))
            wordy &= len(row) != len(grid[-1]) or not any(map(is_number, grid[count + 1][:2]))
            if not (count < header or len(row) < 2 or wordy) or (is_named and count == header):
                return count
            if all(map(is_number, words)) or labels.intersection((words[0], row[0])):
                if count < header or len(row) < 2:
                    raise self.source.ask(
                        table[count][0],
                        f"{shown(self.separator.join(row))} may be a title or a broken link.",
                        [Choice({"header": table[max(header, count)][0]}, "to start after it")],
                    )
                return count
        return min(len(grid) - 1, TITLES)

    def _is_header(self, table: list[Row]) -> bool:
        top, below = table[0][1], [fields for _, fields in table[1:] if fields != table[0][1]]
        ends = named_ends(top)
        if ends and self.separator == " " and min(ends) > 1 and _recurs(top[:2], below):
            ends = None  # a link with a note
        pair = {top[end] for end in ends} if ends else set(top[:2])
        recurs = any(pair.intersection(fields[: max(ends or (2,)) + 1]) for fields in below)
        if ends and not recurs:
            return True
        if not ends:
            if len(top) > 2 and not top[0] and is_numeric(below, 0):
                return True  # a data frame's index has no name
            if below and top == [*map(str, range(len(top)))]:  # nor need its columns
                return not any(is_number(label) for fields in below for label in fields[:2])
            if recurs or not below or len(top) < 2 or any(map(is_number, pair)):
                return False
            if any(
                (
                    is_numeric(below, column)
                    and re.match(r"(?i)(?!(n/?a|nan|null|inf)$)[^\W\d]", name)
                )
                or (column > 1 and name.casefold() in WEIGHT_NAMES)
                for column, name in enumerate(top)
            ):
                return True
            if any(self.source.text.count(label) > 1 for label in pair) and any(
                fields != top and pair.intersection(fields[:2])
                for _, fields in self.table.rows(self.first)
            ):
                return False
            alike = {*map(shape, pair)} <= {shape(x) for fields in below for x in fields[:2]}
            if alike != bool(paired_ends(top)):
                return not alike
        raise self.table.header_or_link(table[0])

    def _ends(self, grid: Grid) -> tuple[int, int]:
        if self.options.columns is not None:
            tail, head = map(self.column, self.options.columns)
            if tail == head:
                raise self.source.error(None, "columns names one column twice. Name two.")
            return tail, head
        if self.names:
            if ends := likely_ends(trimmed(self.names), grid):
                return ends
        elif not any(fields[0] for fields in grid) and len(grid[0]) > 2:
            start = next(column for column, field in enumerate(grid[0]) if field)
            return start, start + 1  # a table that starts further right on its sheet
        elif min(map(len, grid)) < 3 or not (
            self.source.suffix == ".tij" or third_could_be_an_end(grid, self.separator)
        ):
            return 0, 1
        raise self.source.ask(
            self.sample[0][0],
            f"it is unclear which columns of {shown(self.separator.join(grid[0]))} are the ends "
            "of the link.",
            end_choices(grid),
            "Each row must name two nodes. Quote labels that hold spaces.",
        )


def _recurs(labels: list[str], below: Grid) -> bool:
    return any(label in row[:2] for row in below for label in labels)
