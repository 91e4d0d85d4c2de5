"""The ways to write one date as text, and what a label may therefore mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from .words import TOKEN, translate

# A spelling lists the numbers and words of a label in order; punctuation, case and language do not count.
# Beside it are the units that it may be in, of which a word for the unit picks its own.
SPELLINGS = {
    "year": "Y",  # 2020, FY2020, 1995JJ00, 1960 [YR1960]
    "year next": "Y",  # 2009/10
    "yy unit part": "HQMW",  # 2020Q1, 2020-T1, 1995KW01, 2020M01, 2020-W53, 20Q1
    "unit part yy": "HQMW",  # Q1 2020, T1-2020, KW 7/2020
    "part unit yy": "HQMW",  # 1Q20, 1. Quartal 2020, 1º trimestre de 2020, III trim. 2020
    "year part unit": "HQMW",  # 2020 1e kwartaal, 2020年第一季度, 2020년 상반기, 2020年3月
    "year first part unit": "M",  # 2020年1-3月期
    "year first span part unit": "M",  # 2020年1月～3月
    "unit part other other yy": "HQ",  # Quarter 1 (Jan to Mar) 2020
    "year next unit part": "HQ",  # 2009-10 Q1
    "unit part year next": "HQ",  # Q1 2009/10
    "year part": "QMHW",  # 1959:1, 2020-03, 202003, 2020 IV
    "part year": "QMHW",  # 03/2020
    "name yy": "M",  # Mar-20, März 2020
    "year name": "M",  # 2020 JAN
    "name span yy": "M",  # March quarter 2020
    "span name yy": "M",  # Quarter ending March 2020
    "other name yy": "M",  # Jan-Mar 2020
    "other other name yy": "M",  # jan-fev-mar 2020
    "year name other": "M",  # 2020 Jan-Mar
    "year next name": "M",  # 2009-10 April
    "name year next": "M",  # April 2009/10
    "year month day": "D",  # 2020-03-31, 20200331
    "year unit month unit day": "D",  # 2020M03D31
    "year month span day unit": "D",  # 2020年3月31日
    "year name day": "D",  # 2020 Mar 31
    "day name yy": "D",  # 31mar2020, 31 de marzo de 2020
    "span day name yy": "D",  # Week ending 4 January 2020
    "name day yy": "D",  # March 31st, 2020
    "day month yy": "D",  # 31.03.2020
    "month day yy": "D",  # 3/31/20
    "year month day year month day": "D",  # 2020-01-06/2020-01-12, by its last day
}
# What may stand for each field: a number of so many digits, or a kind of word.
_FIELDS: dict[str, tuple[int | str, ...]] = {
    "year": (4,),
    **dict.fromkeys(["yy", "next"], (2, 4)),
    **dict.fromkeys(["part", "first", "month", "day"], (1, 2)),
    **dict.fromkeys(["unit", "span"], ("unit",)),
    **dict.fromkeys(["name", "other"], ("month",)),
}
PARTS = {"Y": 1, "H": 2, "Q": 4, "M": 12, "W": 53, "D": 12}

# Before that, what says nothing is dropped, and what is run together is set apart.
REWRITINGS = {
    r"(?<=\S) *\[.*\]": "",  # Notes and codes in brackets.
    r"^([^(]*\d{4}[^(]*) \d\)$": r"\1",  # The footnote in 2020Q1 1).
    r"(?<=\d{4})\W*(?:a|jj|y)0?[01]\W*$": "",  # The count in 2020-A1 or 2020JJ00 of the year's only period.
    r"(?<=\d{4}w)1(?=\d\d\W*$)": "",  # The length in 2020W107, which is week 7.
    r"/p\d+[ymwd]$": "",  # The length in 2020-01-01/P3M.
    r"^((?:1[6-9]|2[0-2])\d\d)(\d\d)(\d\d)?(?=\D*$)": r"\1 \2 \3",  # 202003, 20200331
    r"^((?:1[6-9]|2[0-2])\d\d)([1-4])$": r"\1 q\2",  # 20201
    r"(?<![a-z])([tq])(i{1,3}|iv)\b": r"\1 \2",  # 2020TIV
    r"^(i{1,3}|iv)([tq])(?![a-z])": r"\1 \2",  # IVT 2020
    r"^(\d{4})[.년 ]+([1-4])/4( ?분기)?": r"\1 q\2",  # 2020.1/4
    r"^(\d{4})[.년 ]+([12])/2( ?반기)?(?!\d)": r"\1 h\2",  # 2020.1/2
}
_REWRITINGS = [(re.compile(pattern), replacement) for pattern, replacement in REWRITINGS.items()]
_TIME = re.compile(r"[ t,]+(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)$")
YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)")
_MARKS = str.maketrans("İ", "i", "⁰¹²³⁴⁵⁶⁷⁸⁹ºª")


class Meaning(NamedTuple):
    """`part` counts units within the year, or months if the unit is days."""

    year: int
    part: int
    day: int
    time: str
    has_century: bool
    is_guess: bool  # A bare number such as the 01 of 2020-01 is more often a month than this unit.


@lru_cache(maxsize=4096)  # Panels and studies of revisions read the same labels many times.
def meanings(label: str) -> Mapping[tuple[str, str], Meaning]:
    """What a label may mean, under each spelling and unit that it fits."""
    shape, values, time = _tokens(label)
    found = {}
    for spelling, names in _spellings_of(shape):
        fields = dict(zip(names, values))
        year = fields.get("year") or fields["yy"]
        part = fields.get("part") or fields.get("month") or fields.get("name") or "1"
        if "next" in fields and (int(year) + 1 - int(fields["next"])) % 10 ** len(fields["next"]):
            continue
        is_bare = "part" in fields and "unit" not in fields
        for unit in fields.get("unit", SPELLINGS[spelling]):
            if unit in SPELLINGS[spelling] and 1 <= int(part) <= PARTS[unit] and (unit == "D" or not time):
                is_guess = is_bare and (unit in "HW" or (unit == "Q" and len(part) == 2))
                day = int(fields.get("day", 1))
                found[spelling, unit] = Meaning(int(year), int(part), day, time, len(year) == 4, is_guess)
    return found


def mentions_year(label: str) -> bool:
    """Whether a label is meant as a date, even if it has no meaning."""
    return bool(YEAR.search(label) or re.search(r"\d+[-/.]\d+[-/.]\d+", label))


def mentions_time(label: str) -> bool:
    """Whether a label has a numeral in any script, a month, or a word for a period or its number."""
    words = [word for word in TOKEN.findall(label.lower()) if len(word) > 1]
    return any(map(str.isnumeric, label)) or any(translate(w)[0] not in ("unknown", "filler") for w in words)


def _tokens(label: str) -> tuple[tuple[int | str, ...], list[str], str]:
    """The kind and the value of each number or word that counts, and the time of day."""
    text = label if label.isascii() else unicodedata.normalize("NFKC", label.translate(_MARKS))
    text, time = " ".join(text.lower().split()), ""
    if ":" in text and (found := _TIME.search(text)):
        text, time = text[: found.start()], found[1]
    for pattern, replacement in _REWRITINGS:
        text = pattern.sub(replacement, text)
    shape: list[int | str] = []
    values = []
    for word in TOKEN.findall(text):
        kind, value = ("number", word) if word[0] <= "9" else translate(word)
        if kind != "filler" and value != "Y":
            shape.append(len(value) if kind == "number" else kind)
            values.append(value)
    return tuple(shape), values, time


@lru_cache(maxsize=256)
def _spellings_of(shape: tuple[int | str, ...]) -> list[tuple[str, list[str]]]:
    alike = [(spelling, fields) for spelling in SPELLINGS if len(fields := spelling.split()) == len(shape)]
    return [each for each in alike if all(kind in _FIELDS[field] for kind, field in zip(shape, each[1]))]
