"""The words that agencies use for periods, in labels and as the names of columns.

Units go by pandas' letters, with H for half-years. A word may have several: KW is a quarter in Dutch and a
week in German. Accents may be left out, and a month may be cut to three letters or more.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable
from functools import lru_cache

# Beside the units: "time" names a column of dates and "id" one of identifiers, "filler" means nothing, and
# "ordinals" and "months" are in order.
LANGUAGES = {
    "codes": {
        "Y": "y yr fy cy a x",
        "H": "h s b hdate",
        "Q": "q t k qdate tq yq",
        "M": "m mdate tm ym",
        "W": "w s wdate tw",
        "D": "d ddate td",
        "time": "t ds ts",
        "id": "id ids uid uuid nr num",
        "filler": "p r e f",  # Provisional, revised, estimated, forecast.
        "ordinals": "i ii iii iv",
    },
    "English": {
        "Y": "year years annual",
        "H": "half halfyear semester",
        "Q": "quarter quarters qtr qu",
        "M": "month months mth mo",
        "W": "week weeks wk",
        "D": "day days",
        "time": "time date period",
        "id": "row rows number key name firm item case",
        "filler": "st nd rd th of to provisional prov ending ended mon tue wed thu fri sat sun monday "
        "tuesday wednesday thursday friday saturday sunday",
        "ordinals": "first second third fourth",
        "months": "january february march april may june july august september october november december",
    },
    "German": {
        "Y": "jahr jahre",
        "H": "halbjahr hj halbj",
        "Q": "quartal quart vierteljahr vj",
        "M": "monat",
        "W": "woche kalenderwoche kw",
        "D": "tag",
        "time": "zeit zeitraum datum stichtag",
        "ordinals": "erstes zweites drittes viertes",
        "months": "januar/jänner/jaenner februar/feber märz/maerz/mrz april mai juni juli august september "
        "oktober november dezember",
    },
    "French": {
        "Y": "année an",
        "H": "semestre sem",
        "Q": "trimestre trim tri tr",
        "M": "mois",
        "W": "semaine sem",
        "D": "jour",
        "time": "période temps",
        "filler": "er ère ème",
        "ordinals": "premier deuxième troisième quatrième",
        "months": "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    },
    "Spanish": {
        "Y": "año anio",
        "M": "mes",
        "W": "semana sm",
        "D": "día",
        "time": "fecha periodo tiempo",
        "filler": "de del o do ro to",
        "ordinals": "primer/primero segundo tercer/tercero cuarto",
        "months": "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre noviembre "
        "diciembre",
    },
    "Portuguese": {
        "Y": "ano",
        "M": "mês",
        "time": "data",
        "ordinals": "primeiro segundo terceiro quarto",
        "months": "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    },
    "Italian": {
        "Y": "anno",
        "M": "mese",
        "W": "settimana",
        "D": "giorno",
        "time": "tempo",
        "ordinals": "primo secondo terzo quarto",
        "months": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre "
        "dicembre",
    },
    "Dutch": {
        "Y": "jaar jj",
        "H": "halfjaar",
        "Q": "kwartaal kw",
        "M": "maand mm",
        "D": "dag",
        "time": "perioden tijd",
        "filler": "ste",
        "ordinals": "eerste tweede derde vierde",
        "months": "januari februari maart/mrt april mei juni juli augustus september oktober november "
        "december",
    },
    "Swedish": {
        "Y": "år",
        "H": "halvår halvåret",
        "Q": "kvartal kvartalet kv kvt",
        "M": "månad",
        "W": "vecka v",
        "time": "tid",
        "ordinals": "första andra tredje fjärde",
        "months": "januari februari mars april maj juni juli augusti september oktober november december",
    },
    "Danish and Norwegian": {
        "Y": "aar",
        "M": "måned mnd",
        "W": "uge uke u",
        "time": "dato",
        "ordinals": "første andet/andre tredje fjerde",
        "months": "januar februar marts april maj juni juli august september oktober november desember",
    },
    "Finnish": {
        "Y": "vuosi",
        "H": "puolivuosi vuosipuolisko",
        "Q": "neljännes vuosineljännes nelj n",
        "M": "kuukausi kk",
        "W": "viikko vko vk",
        "D": "päivä",
        "time": "aika päivämäärä",
        "ordinals": "ensimmäinen toinen kolmas neljäs",
        "months": "tammikuuta helmikuuta maaliskuuta huhtikuuta toukokuuta kesäkuuta heinäkuuta elokuuta "
        "syyskuuta lokakuuta marraskuuta joulukuuta",
    },
    "Icelandic": {
        "Y": "ár",
        "Q": "ársfjórðungur ársfj á",
        "M": "mánuður",
        "W": "vika",
        "D": "dagur",
        "time": "tímabil dagsetning",
        "ordinals": "fyrsti annar þriðji fjórði",
        "months": "janúar febrúar mars apríl maí júní júlí ágúst september október nóvember desember",
    },
}
UNITS = "YHQMWD"


def _bare(word: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFD", word) if not unicodedata.combining(each))


def _numbered(entry: str) -> list[tuple[str, int]]:
    return [
        (_bare(word), number)
        for language in LANGUAGES.values()
        for number, words in enumerate(language.get(entry, "").split(), 1)
        for word in words.split("/")
    ]


def _with_meaning(entry: str) -> set[str]:
    """Without their accents, but for single letters: Á is a quarter, and A a year."""
    words = [word for language in LANGUAGES.values() for word in language.get(entry, "").split()]
    return {word if len(word) == 1 else _bare(word) for word in words}


_WORDS = {entry: _with_meaning(entry) for entry in (*UNITS, "time", "id", "filler")}
_ORDINALS = dict(_numbered("ordinals"))
# Where two months start alike, the earlier language has the short form.
_MONTHS = {word[:n]: month for word, month in _numbered("months")[::-1] for n in range(3, len(word) + 1)}
_ENGLISH = {word[:3]: month for word, month in _numbered("months")[:12]}


@lru_cache(maxsize=1024)
def translate(word: str) -> tuple[str, str]:
    """A lower-case word as a "number", "month", "unit", "filler" or "unknown", and its value."""
    word = word if len(word) == 1 else _bare(word)
    if word in _ORDINALS:
        return "number", str(_ORDINALS[word])
    if units := "".join(unit for unit in UNITS if word in _WORDS[unit]):
        return "unit", units
    if word in _WORDS["filler"]:
        return "filler", ""
    month = _MONTHS.get(word) or _ENGLISH.get(word[:3])
    return ("month", str(month)) if month else ("unknown", word)


def _words_of(name: Hashable) -> list[str]:
    """The words in a name such as TIME_PERIOD or fiscalYear."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) if isinstance(name, str) else ""
    return re.findall(r"[^\W\d_]+", _bare(spaced).lower())


@lru_cache(maxsize=1024)
def named_unit(name: Hashable) -> str | None:
    """The shortest unit that the name of a column mentions. Most single letters name other things."""
    words = [word for word in _words_of(name) if len(word) > 1 or name in ("q", "Q", "m", "M")]
    return next((unit for unit in UNITS[::-1] if not _WORDS[unit].isdisjoint(words)), None)


@lru_cache(maxsize=1024)
def names_years(name: Hashable) -> bool:
    return named_unit(name) == "Y" and len(_words_of(name)) == 1


@lru_cache(maxsize=1024)
def names_time(name: Hashable) -> bool:
    """Whether a column's name says that it holds time, as qdate, Monat and t do."""
    words = _words_of(name)
    return bool(
        named_unit(name)
        or any(word in _WORDS["time"] and (len(word) > 1 or len(words) == 1) for word in words)
        or any(re.search("date$|^date|^time|time$|period|^year|month|quarter", word) for word in words)
    )


@lru_cache(maxsize=1024)
def names_ids(name: Hashable) -> bool:
    """Whether a name such as firm_id says that its numbers only tell rows apart."""
    return not names_time(name) and not _WORDS["id"].isdisjoint(_words_of(name))
