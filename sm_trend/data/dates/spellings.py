"""What one label, or the name of a column, says about time.

The tables come first: the words that agencies use for periods, and the ways to write a date with them. Then
`meanings` reads a label, and `named_unit` and its like read the name of a column.

Units go by pandas' letters, with H for half-years. A word may have several: KW is a quarter in Dutch and a
week in German. Accents may be left out, and a month may be cut to three letters or more.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

UNITS = "YHQMWD"  # From the longest to the shortest.
PARTS = {"Y": 1, "H": 2, "Q": 4, "M": 12, "W": 53, "D": 12}  # The greatest `Meaning.part` in each unit.
FIRST_YEAR = 1600  # A bare number below it is too small to be taken for a year.
LAST_YEAR = 2200  # One above it is too large, even in a long projection.
LEAST_QUARTER_CODE = 10 * FIRST_YEAR  # Above it, a number may be a year and a quarter, as 20201 is.
LEAST_MONTH_CODE = 100 * FIRST_YEAR  # Above it, a number may be a year and a month, as 202003 is.
YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)")  # A year anywhere in a text.

# Year | half-year | quarter | month | week | day | the name of a column of dates
PERIODS = {
    "codes": "y yr fy cy a x | h s b hdate | q t k qdate tq yq | m mdate tm ym | w s wdate tw | d ddate td "
    "| t ds ts",
    "English": "year years annual | half halfyear semester | quarter quarters qtr qu | month months mth mo "
    "| week weeks wk | day days | time date period",
    "German": "jahr jahre | halbjahr hj halbj | quartal quart vierteljahr vj | monat "
    "| woche kalenderwoche kw | tag | zeit zeitraum datum stichtag",
    "French": "année an | semestre sem | trimestre trim tri tr | mois | semaine sem | jour | période temps",
    "Spanish": "año anio | semestre | trimestre | mes | semana sm | día | fecha periodo tiempo",
    "Portuguese": "ano | semestre | trimestre | mês | semana | dia | data",
    "Italian": "anno | semestre | trimestre | mese | settimana | giorno | tempo",
    "Dutch": "jaar jj | halfjaar | kwartaal kw | maand mm | week | dag | perioden tijd",
    "Swedish": "år | halvår halvåret | kvartal kvartalet kv kvt | månad | vecka v | dag | tid",
    "Danish and Norwegian": "aar | halvår | kvartal | måned mnd | uge uke u | dag | dato",
    "Finnish": "vuosi | puolivuosi vuosipuolisko | neljännes vuosineljännes nelj n | kuukausi kk "
    "| viikko vko vk | päivä | aika päivämäärä",
    "Icelandic": "ár | | ársfjórðungur ársfj á | mánuður | vika | dagur | tímabil dagsetning",
    "Turkish": "yıl yılı | yarı yarıyıl yarısı | çeyrek çeyreği ç | ay | hafta | gün | tarih dönem",
    "Chinese": "年 年份 财年 | 半年 | 季度 季 | 月 月份 | 周 | 日 | 时间 時間 日期 时期",
    "Japanese": "年 年度 暦年 | 半期 | 四半期 | 月 | 週 | 日 | 年月 年月日 時点 期間",
    "Korean": "년 연도 년도 | 반기 | 분기 | 월 | 주 | 일 | 시점 기간 날짜",
}
# The words for 1, 2, 3 and so on. Here and for the months, a slash parts the forms of one word.
ORDINALS = {
    "Roman": "i ii iii iv",
    "English": "first second third fourth",
    "German": "erstes zweites drittes viertes",
    "French": "premier deuxième troisième quatrième",
    "Spanish": "primer/primero segundo tercer/tercero cuarto",
    "Portuguese": "primeiro segundo terceiro quarto",
    "Italian": "primo secondo terzo quarto",
    "Dutch": "eerste tweede derde vierde",
    "Swedish": "första andra tredje fjärde",
    "Danish and Norwegian": "første andet/andre tredje fjerde",
    "Finnish": "ensimmäinen toinen kolmas neljäs",
    "Icelandic": "fyrsti annar þriðji fjórði",
    "Turkish": "birinci/ilk ikinci üçüncü dördüncü",
    "Chinese and Japanese": "一/上 二/下 三 四 五 六 七 八 九 十 十一 十二",
    "Korean": "상 하",
}
MONTHS = {
    "English": "january february march april may june july august september october november december",
    "German": "januar/jänner/jaenner februar/feber märz/maerz/mrz april mai juni juli august september "
    "oktober november dezember",
    "French": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "Spanish": "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre "
    "diciembre",
    "Portuguese": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "Italian": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre "
    "dicembre",
    "Dutch": "januari februari maart/mrt april mei juni juli augustus september oktober november december",
    "Nordic": "januar februar mars/marts april maj/maí juni juli ágúst september oktober nóvember desember",
    "Finnish": "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta "
    "syyskuuta lokakuuta marraskuuta joulukuuta",
    "Turkish": "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
}
# These mean nothing in a label. The first four flag a value as provisional, revised, estimated or forecast.
FILLERS = (
    "p r e f st nd rd th of to provisional prov ending ended mon tue wed thu fri sat sun monday tuesday "
    "wednesday thursday friday saturday sunday er ère ème de del o do ro ste dönem 第 期 末 제"
)
# The words in the name of a column whose numbers only tell rows apart.
IDENTIFIERS = "id ids uid uuid nr num row rows number key firm case"
# The words that mark a year as fiscal.
_FISCAL = re.compile(
    r"\bfy|(fiscal|financial) ?[yqmp]|(geschafts|haushalts)jahr|exercice|ejercicio|mali y|年度|财年|회계"
)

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
# What may stand for each field of a spelling: a number of so many digits, or a kind of word.
_FIELDS: dict[str, tuple[int | str, ...]] = {
    "year": (4,),
    "yy": (2, 4),  # A year, perhaps without its century.
    "next": (2, 4),  # The following year, as in 2009/10.
    "part": (1, 2),  # The number of a period within its year.
    "first": (1, 2),  # The number of the month that opens a range. It is ignored.
    "month": (1, 2),
    "day": (1, 2),
    "unit": ("unit",),  # The word for the label's unit.
    "span": ("unit",),  # The word for another unit. It is ignored.
    "name": ("month",),  # The name of the label's month.
    "other": ("month",),  # The name of another month of a range. It is ignored.
}

# Before a label is matched with the spellings, what says nothing is dropped, and what is run together is
# set apart.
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
_TIME_OF_DAY = re.compile(r"[ t,]+(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?)$")
# Unicode's normal form would turn the marks of footnotes and ordinals into digits and letters.
_DROP_MARKS = str.maketrans("İ", "i", "⁰¹²³⁴⁵⁶⁷⁸⁹ºª")
_SHORTEST_MONTH = 3  # Letters in an abbreviation. With two, March could not be told from May.
_FIRST_EAST_ASIAN = "\u3000"  # The scripts from here on need no spaces between their words.

# For each word of a label that counts, the number of its digits or else its kind.
_Shape: TypeAlias = tuple[int | str, ...]


class Form(NamedTuple):
    """A key of `SPELLINGS`, and one of the units that it allows."""

    spelling: str
    unit: str


class Meaning(NamedTuple):
    """The date in one label. `part` counts units within the year, or months if the unit is days."""

    year: int
    part: int
    day: int
    time: str
    has_century: bool
    is_guess: bool  # A bare number such as the 01 of 2020-01 is more often a month than this unit.


Meanings: TypeAlias = Mapping[Form, Meaning]


class _Word(NamedTuple):
    """A word without its language. The value is in digits for a number or a month, and letters for units."""

    kind: Literal["number", "month", "unit", "filler", "unknown"]
    value: str


class _Tokens(NamedTuple):
    """A label taken apart: the shape and the values of the words that count, and the time of day."""

    shape: _Shape
    values: list[str]
    time: str


def _bare(text: str) -> str:
    """Return text in lower case and without accents. One letter keeps its own: Á is a quarter, A a year."""
    if len(text) == 1:
        return text.lower()
    letters = unicodedata.normalize("NFD", text.lower().replace("ı", "i"))
    return unicodedata.normalize("NFC", "".join(each for each in letters if not unicodedata.combining(each)))


def _word_set(*lines: str) -> set[str]:
    return {_bare(word) for line in lines for word in line.split()}


def _numbered(*lines: str) -> list[tuple[str, int]]:
    """Return each form of each word in some lines of `ORDINALS` or `MONTHS`, with its place in its line."""
    return [
        (_bare(word), number)
        for line in lines
        for number, forms in enumerate(line.split(), 1)
        for word in forms.split("/")
    ]


# The tables of words, arranged for look-up.
_PERIOD_COLUMNS = zip(*(line.split("|") for line in PERIODS.values()))
_WORDS = {heading: _word_set(*column) for heading, column in zip((*UNITS, "time"), _PERIOD_COLUMNS)}
_FILLERS = _word_set(FILLERS)
_IDENTIFIERS = _word_set(IDENTIFIERS)
_ORDINALS = dict(_numbered(*ORDINALS.values()))
_MONTHS = {
    word[:length]: month
    for word, month in reversed(_numbered(*MONTHS.values()))  # The earlier language keeps a shared start.
    for length in range(_SHORTEST_MONTH, len(word) + 1)
}
_ENGLISH_MONTHS = {word[:_SHORTEST_MONTH]: month for word, month in _numbered(MONTHS["English"])}
_KNOWN_WORDS = _FILLERS.union(_ORDINALS, *(_WORDS[unit] for unit in UNITS))
_UNSPACED = [word for word in _KNOWN_WORDS if word > _FIRST_EAST_ASIAN]
# A number, the longest known word of an unspaced script, or a run of letters.
_TOKEN = re.compile("|".join(["[0-9]+", *sorted(_UNSPACED, key=len, reverse=True), r"[^\W0-9_]+"]))


# Labels


@lru_cache(maxsize=4096)  # Panels and studies of revisions read the same labels many times.
def meanings(label: str) -> Meanings:
    """Return what a label means under each spelling and unit that it fits. It is empty for other text."""
    tokens = _tokens(label)
    found = {}
    for spelling in _spellings_of(tokens.shape):
        fields = dict(zip(spelling.split(), tokens.values))
        year = fields.get("year") or fields["yy"]
        if "next" in fields and not _is_next_year(year, fields["next"]):
            continue
        part = fields.get("part") or fields.get("month") or fields.get("name") or "1"
        is_bare = "part" in fields and "unit" not in fields
        for unit in fields.get("unit", SPELLINGS[spelling]):
            fits = unit in SPELLINGS[spelling] and 1 <= int(part) <= PARTS[unit]
            if fits and (unit == "D" or not tokens.time):
                found[Form(spelling, unit)] = Meaning(
                    year=int(year),
                    part=int(part),
                    day=int(fields.get("day", 1)),
                    time=tokens.time,
                    has_century=len(year) == 4,
                    is_guess=is_bare and (unit in "HW" or (unit == "Q" and len(part) == 2)),
                )
    return found


def meanings_of_period(text: str) -> Meanings:
    """Return the `meanings` that a text such as "Q1" or "March" has once a year stands before it."""
    return meanings(f"2020 {text}")  # It has a 53rd week.


def mentions_year(label: str) -> bool:
    """Return whether a label has a year or the three numbers of a day, even if it has no `meanings`."""
    return bool(YEAR.search(label) or re.search(r"\d+[-/.]\d+[-/.]\d+", label))


def mentions_time(label: str) -> bool:
    """Return whether a label has a numeral in any script, a month, or a word for a period or its number."""
    if any(map(str.isnumeric, label)):
        return True
    words = [word for word in _TOKEN.findall(label.lower()) if len(word) > 1]
    return any(_translate(word).kind not in ("unknown", "filler") for word in words)


def _tokens(label: str) -> _Tokens:
    """Take a label apart. Fillers do not count, and nor do the words for a year."""
    text = label if label.isascii() else unicodedata.normalize("NFKC", label.translate(_DROP_MARKS))
    text = " ".join(text.lower().split())
    time = ""
    if ":" in text and (clock := _TIME_OF_DAY.search(text)):
        time = clock[1]
        text = text[: clock.start()]
    for pattern, replacement in _REWRITINGS:
        text = pattern.sub(replacement, text)

    shape: list[int | str] = []
    values = []
    for word in _TOKEN.findall(text):
        is_digits = word[0] <= "9"
        kind, value = ("number", word) if is_digits else _translate(word)
        if kind != "filler" and value != "Y":
            shape.append(len(value) if kind == "number" else kind)
            values.append(value)
    return _Tokens(tuple(shape), values, time)


@lru_cache(maxsize=1024)
def _translate(word: str) -> _Word:
    """Look a word up in the tables. One that only begins like an English month is that month."""
    word = _bare(word)
    if word in _ORDINALS:
        return _Word("number", str(_ORDINALS[word]))
    if units := "".join(unit for unit in UNITS if word in _WORDS[unit]):
        return _Word("unit", units)
    if word in _FILLERS:
        return _Word("filler", "")
    if month := _MONTHS.get(word) or _ENGLISH_MONTHS.get(word[:_SHORTEST_MONTH]):
        return _Word("month", str(month))
    return _Word("unknown", word)


@lru_cache(maxsize=256)
def _spellings_of(shape: _Shape) -> list[str]:
    """Return the keys of `SPELLINGS` whose fields allow the words of this shape."""
    fitting = []
    for spelling in SPELLINGS:
        fields = spelling.split()
        if len(fields) == len(shape) and all(kind in _FIELDS[field] for kind, field in zip(shape, fields)):
            fitting.append(spelling)
    return fitting


def _is_next_year(year: str, digits: str) -> bool:
    """Return whether the year after `year` ends in these digits."""
    return (int(year) + 1) % 10 ** len(digits) == int(digits)


# The names of columns


@lru_cache(maxsize=1024)
def named_unit(name: Hashable) -> str | None:
    """Return the shortest unit that a name mentions, or None. Most single letters name other things."""
    is_code = str(name) in ("q", "Q", "m", "M")
    words = [word for word in _words_of(name) if len(word) > 1 or word in _UNSPACED or is_code]
    for unit in reversed(UNITS):
        if not _WORDS[unit].isdisjoint(words):
            return unit
    return None


def names_years(name: Hashable) -> bool:
    """Return whether a name is just a word for the year, unlike year_founded or YR1960."""
    return named_unit(name) == "Y" and len(_words_of(name)) == 1 and not re.search(r"\d{4}", str(name))


@lru_cache(maxsize=1024)
def names_time(name: Hashable) -> bool:
    """Return whether a name says that its column holds time, as qdate, Monat and t do."""
    words = _words_of(name)
    return bool(
        named_unit(name)
        or any(word in _WORDS["time"] and (len(word) > 1 or len(words) == 1) for word in words)
        or any(re.search("date$|^date|^time|time$|period|^year|month|quarter", word) for word in words)
    )


def names_ids(name: Hashable) -> bool:
    """Return whether a name such as firm_id says that its numbers only tell rows apart."""
    return not names_time(name) and not _IDENTIFIERS.isdisjoint(_words_of(name))


def says_fiscal(text: Hashable) -> bool:
    """Return whether a label such as FY2020 Q1, or a name such as fiscal_year, calls the year fiscal."""
    return bool(_FISCAL.search(" ".join(_words_of(text))))


@lru_cache(maxsize=1024)
def _words_of(name: Hashable) -> list[str]:
    """Return the bare words in a name such as TIME_PERIOD or fiscalYear. Only text has any."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) if isinstance(name, str) else ""
    return re.findall(r"[^\W\d_]+", _bare(spaced))
