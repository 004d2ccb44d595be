"""Lists of colors as the entries of a table, where a blank has many spellings and a comma several meanings."""

import re
from itertools import pairwise

from cdgp.errors import InputError, quoted
from cdgp.io.tables.columns import Column, is_blank

NO = frozenset({"0", "0.0", "no", "n", "false", "f", "off"})
YES = frozenset({"1", "1.0", "yes", "y", "true", "t", "on", "x", "\u2713", "\u2714"})
_UNRESTRICTED = {"allowed": {"all", "any", "*"}, "blocked": NO, "fixed": {"any", "auto", "free"}}
_LIST = re.compile(r"[\[({]?[0-9]+(\.0)?(\s*([^\w.]{1,2}|\.\.+|to|and)\s*[0-9]+)*+[\])}]?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}([./])[0-9]{1,2}\1(19|20)[0-9]{2}")
_JOINED = re.compile(r"[0-9]+(?:,[0-9]+)+")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+")
_SPACED_THOUSANDS = re.compile(r"(?<![0-9])[1-9][0-9]{0,2}([ \u00a0\u202f][0-9]{3})+(?![0-9])")


def could_list_colors(entry: str) -> bool:
    return bool(_LIST.fullmatch(entry)) and not _DATE.match(entry)


class ListColumn:
    """Reads the lists of one column, whose entries help to interpret each other."""

    def __init__(self, column: Column, commas: str | None) -> None:
        self._column, self._commas = column, commas
        texts = [value for value in column.values if value not in column.grid.grouped_numbers]
        self._commas_part_lists = any(map(_has_plain_commas, texts))
        numbers = [number for text in texts for number in re.findall("[0-9]+", text)]
        self._has_small_colors = bool(numbers) and max(map(len, numbers)) <= 3

    def text_of(self, entry: str) -> str | None:
        """Return the entry as `color_list` takes it, or None if it restricts nothing."""
        column = self._column
        if is_blank(entry) or entry.lower() in _UNRESTRICTED[column.role]:
            return None
        if (
            column.role == "allowed"
            and entry.lower() == "none"
            and not (column.is_chosen or column.grid.is_ours or not column.grid.file)
        ):
            cause = f"{quoted(entry)} may allow no color or every color; for every color, leave the entry blank"
            raise InputError(f"{cause}, and for no color pass {column.flag(column.role)}")
        if entry in column.grid.grouped_numbers:
            return self._ungrouped(entry)
        # A space groups digits where it does not break, or where semicolons part the list.
        if ";" in entry or not entry.isascii():
            parts = (part.strip() for part in entry.split(";"))
            if all(_SPACED_THOUSANDS.fullmatch(part) for part in parts):
                entry = _SPACED_THOUSANDS.sub(lambda number: ",".join(number[0].split()), entry)
        if self._commas == "thousands":
            return _JOINED.sub(lambda item: item[0].replace(",", "") if _THOUSANDS.fullmatch(item[0]) else "?", entry)
        if self._commas == "list":
            return entry.replace(",", ", ")
        if _JOINED.search(entry) and not (self._commas_part_lists or _has_plain_commas(entry)):
            raise self._doubt(entry, "a comma may part a list, thousands or decimals")
        return entry

    def _ungrouped(self, digits: str) -> str:
        """Recover the list 100,104,108 that a spreadsheet has stored as the number 100104108."""
        shown = f"{int(digits):,}"
        if self._commas == "thousands" or (self._commas is None and not _is_ascending(shown)):
            return digits
        if self._commas == "list" or self._has_small_colors:
            return shown.replace(",", ", ")
        if len(digits) > 4:
            raise self._doubt(shown, "the spreadsheet stores a number, but may have made it of a list")
        return digits

    def _doubt(self, entry: str, cause: str) -> InputError:
        advice = "pass --commas list or --commas thousands"
        return InputError(f"the {self._column.role} colors {quoted(entry)} are ambiguous: {cause}; {advice}")


def _has_plain_commas(entry: str) -> bool:
    """Return whether the entry has a comma between digits that marks neither thousands nor decimals."""
    items = _JOINED.findall(entry)
    if all(map(_THOUSANDS.fullmatch, items)):
        return False
    if any(item.count(",") > 1 for item in items):
        return True
    whole, fraction = items[0].split(",")
    return not (len(whole) >= 3 > len(fraction) or (len(items) > 1 and ";" in entry))


def _is_ascending(shown: str) -> bool:
    numbers = shown.split(",")
    return all(number[0] != "0" for number in numbers) and all(int(a) < int(b) for a, b in pairwise(numbers))
