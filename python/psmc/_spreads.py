"""Tables of spreads: built in, from a CSV file, or from rows."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from os import PathLike, fspath
from typing import Any, NamedTuple, TypeAlias

from psmc import _native
from psmc._arguments import real

Source: TypeAlias = str | PathLike[str] | Iterable[Any]

_BUILT_IN = {"tlc": _native.TLC_SPREADS, "pcm": _native.PCM_SPREADS}
_MOST_ROWS = 1 << 20
_MOST_CHARACTERS = 1 << 27
_SEPARATORS = ",;\t| "
# A number whose commas may be those between thousands.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


class Spread(NamedTuple):
    """The normal distribution of one level's reading, by wear and by the time since the write."""

    cycles: float
    seconds: float
    level: int
    mean: float
    deviation: float


@dataclass
class Table:
    """Rows, and the number by which the user knows each: that of its line or of its row."""

    prefix: str
    rows: list[Spread]
    numbers: list[int]

    def place(self, row: int) -> str:
        return f"{self.prefix} {self.numbers[row]}"


def load_spreads(source: Source) -> list[Spread]:
    """The rows of a table of spreads, to look at or to change before `Array.set_spreads`.

    Args:
        source: "tlc" for 8 levels of NAND, "pcm" for 4 levels of PCM, the path of a CSV file, or
            rows of cycles, seconds, level, mean and deviation. A file's header names those columns
            in any order, as may a record array or a data frame. Lines that start with # are
            comments. The folder `spreads` of psmc's repository says what the two built-in tables
            rest on.

    Raises:
        OSError: The file cannot be read.
        ValueError: A line or row is wrong. The message names it.
    """
    return spread_table(source).rows


def spread_table(source: Source) -> Table:
    """Reads what `load_spreads` takes."""
    if isinstance(source, str) and source.lower() in _BUILT_IN:
        return _parse(source, _BUILT_IN[source.lower()])
    if not isinstance(source, str | PathLike):
        return _from_rows(source)
    try:
        with open(source, encoding="utf-8-sig", errors="replace") as file:
            text = file.read(_MOST_CHARACTERS + 1)
    except FileNotFoundError as error:
        error.add_note(f"The built-in tables are {' and '.join(map(repr, _BUILT_IN))}.")
        raise
    if len(text) > _MOST_CHARACTERS:
        raise ValueError(f"{fspath(source)} has more than {_MOST_CHARACTERS} characters")
    return _parse(fspath(source), text)


def _spread(place: str, values: list[float]) -> Spread:
    cycles, seconds, level, mean, deviation = values
    if not (level.is_integer() and 0 <= level < 32):
        raise ValueError(f"{place}: level is {level:g}; it must be a whole number from 0 to 31")
    return Spread(cycles, seconds, int(level), mean, deviation)


def _limited(name: str, rows: Iterable[Any]) -> list[Any]:
    listed = list(islice(rows, _MOST_ROWS + 1))
    if len(listed) > _MOST_ROWS:
        raise ValueError(f"{name} has more than {_MOST_ROWS} rows")
    return listed


def _from_rows(source: Any) -> Table:
    if isinstance(source, bytes) or not isinstance(source, Iterable):
        raise TypeError(f"spreads must be a name, a path or rows, not {type(source).__name__}")
    given: Any = source
    names = getattr(given, "columns", getattr(getattr(given, "dtype", None), "names", None))
    if names is not None:
        labels = list(names)
        given = zip(*(given[labels[at]] for at in _columns("spreads", labels)), strict=True)
    rows = []
    for number, row in enumerate(_limited("spreads", given)):
        place, values = f"spreads row {number}", list(row) if isinstance(row, Iterable) else []
        if len(values) != len(Spread._fields):
            raise ValueError(f"{place}: it must hold {', '.join(Spread._fields)}")
        named = zip(Spread._fields, values, strict=True)
        rows.append(_spread(place, [real(f"{place}: {name}", value) for name, value in named]))
    return Table("spreads row", rows, list(range(len(rows))))


def _folded(header: Iterable[object]) -> list[str]:
    return [str(name).strip().lower() for name in header]


def _columns(place: str, header: Iterable[object]) -> list[int]:
    """Where each field of a `Spread` stands."""
    names = _folded(header)
    for name in Spread._fields:
        if names.count(name) != 1:
            raise ValueError(f"{place}: {names.count(name)} columns are named {name}; one must be")
    return [names.index(name) for name in Spread._fields]


def _lines(name: str, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The fields of each line that is neither empty nor a comment, with its number."""
    lines = ("" if line.lstrip().startswith("#") else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            fields = [field.strip() for field in row]
            if any(fields) and not fields[0].startswith("#"):
                yield reader.line_num, fields
    except csv.Error as error:
        raise ValueError(f"{name}, line {reader.line_num}: {error}") from None


def _records(name: str, text: str) -> Iterator[tuple[int, list[str]]]:
    """The five fields of each line below the header, with its number. A title is skipped."""

    def score(fields: list[str]) -> int:
        return len(set(_folded(fields)) & set(Spread._fields))

    # The header is the line near the top that some separator splits into the most of the names.
    top = ((each, *line) for each in _SEPARATORS for line in islice(_lines(name, text, each), 100))
    separator, start, header = max(top, key=lambda line: score(line[2]), default=(",", 0, []))
    if score(header) < 2:
        raise ValueError(
            f"{name} has no header with {', '.join(Spread._fields)}; "
            "it must be CSV in UTF-8, and a line that starts with # is a comment"
        )
    columns = _columns(f"{name}, line {start}", header)
    width = max(at for at, label in enumerate(header) if label) + 1
    for number, fields in _lines(name, text, separator):
        if number <= start:
            continue
        if len(fields) <= max(columns) or any(fields[width:]):
            raise ValueError(
                f"{name}, line {number}: it has {len(fields)} fields; the header has {width}"
            )
        yield number, [fields[at].replace("\N{MINUS SIGN}", "-") for at in columns]


def _parse(name: str, text: str) -> Table:
    records = _limited(name, _records(name, text))
    if not records:
        raise ValueError(f"{name} has no rows below its header")
    # 1,234 could be either, so a comma is the decimal mark only if some other number proves it.
    texts = (field for _, fields in records for field in fields)
    mark = "," if any("," in each and not _GROUPED.fullmatch(each) for each in texts) else "."
    table = Table(f"{name}, line", [], [number for number, _ in records])
    for row, (_, fields) in enumerate(records):
        place, named = table.place(row), zip(Spread._fields, fields, strict=True)
        values = [_number(f"{place}: {column}", field, mark) for column, field in named]
        table.rows.append(_spread(place, values))
    return table


def _number(name: str, text: str, mark: str) -> float:
    if ("." if mark == "," else ",") in text:
        raise ValueError(
            f"{name} is {text!r}; write numbers with one kind of decimal mark, "
            "and nothing between thousands"
        )
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{name} is {text!r}; it must be a number") from None
