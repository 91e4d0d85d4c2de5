"""The words that agencies use for periods, in labels and as the names of columns.

Units go by pandas' letters, with H for half-years. A word may have several: KW is a quarter in Dutch and a
week in German. Accents may be left out, and a month may be cut to three letters or more.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable
from functools import lru_cache

UNITS = "YHQMWD"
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
IDENTIFIERS = "id ids uid uuid nr num row rows number key firm case"
FISCAL = r"\bfy|(fiscal|financial) ?[yqmp]|(geschafts|haushalts)jahr|exercice|ejercicio"
FISCAL += "|mali y|年度|财年|회계"


def _bare(text: str) -> str:
    """In lower case and without accents, but for single letters: Á is a quarter, and A a year."""
    letters = unicodedata.normalize("NFD", text.lower().replace("ı", "i"))
    plain = unicodedata.normalize("NFC", "".join(each for each in letters if not unicodedata.combining(each)))
    return text.lower() if len(text) == 1 else plain


def _words(*lines: str) -> set[str]:
    return {_bare(word) for line in lines for word in line.split()}


def _numbered(table: dict[str, str]) -> list[tuple[str, int]]:
    entries = [entry for line in table.values() for entry in enumerate(line.split(), 1)]
    return [(_bare(word), number) for number, words in entries for word in words.split("/")]


_COLUMNS = zip(*(line.split("|") for line in PERIODS.values()))
_WORDS = {meaning: _words(*column) for meaning, column in zip((*UNITS, "time"), _COLUMNS)}
_FILLERS, _IDENTIFIERS = _words(FILLERS), _words(IDENTIFIERS)
_ORDINALS = dict(_numbered(ORDINALS))
# Where two months start alike, the earlier language has the short form.
_MONTHS = {word[:n]: month for word, month in _numbered(MONTHS)[::-1] for n in range(3, len(word) + 1)}
_ENGLISH = {word[:3]: month for word, month in _numbered(MONTHS)[:12]}
# East Asian scripts, from U+3000 on, need no spaces between their words. The longest known word goes first.
_UNSPACED = [word for word in _FILLERS.union(_ORDINALS, *(_WORDS[unit] for unit in UNITS)) if word > "\u3000"]
TOKEN = re.compile("|".join(["[0-9]+", *sorted(_UNSPACED, key=len, reverse=True), r"[^\W0-9_]+"]))


@lru_cache(maxsize=1024)
def translate(word: str) -> tuple[str, str]:
    """A word as a "number", "month", "unit", "filler" or "unknown", and its value."""
    word = _bare(word)
    if word in _ORDINALS:
        return "number", str(_ORDINALS[word])
    if units := "".join(unit for unit in UNITS if word in _WORDS[unit]):
        return "unit", units
    if word in _FILLERS:
        return "filler", ""
    month = _MONTHS.get(word) or _ENGLISH.get(word[:3])
    return ("month", str(month)) if month else ("unknown", word)


@lru_cache(maxsize=1024)
def _words_of(name: Hashable) -> list[str]:
    """The words in a name such as TIME_PERIOD or fiscalYear."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name) if isinstance(name, str) else ""
    return re.findall(r"[^\W\d_]+", _bare(spaced))


@lru_cache(maxsize=1024)
def named_unit(name: Hashable) -> str | None:
    """The shortest unit that the name of a column mentions. Most single letters name other things."""
    is_code = str(name) in ("q", "Q", "m", "M")
    words = [word for word in _words_of(name) if len(word) > 1 or word in _UNSPACED or is_code]
    return next((unit for unit in UNITS[::-1] if not _WORDS[unit].isdisjoint(words)), None)


def names_years(name: Hashable) -> bool:
    return named_unit(name) == "Y" and len(_words_of(name)) == 1 and not re.search(r"\d{4}", str(name))


@lru_cache(maxsize=1024)
def names_time(name: Hashable) -> bool:
    """Whether a column's name says that it holds time, as qdate, Monat and t do."""
    words = _words_of(name)
    return bool(
        named_unit(name)
        or any(word in _WORDS["time"] and (len(word) > 1 or len(words) == 1) for word in words)
        or any(re.search("date$|^date|^time|time$|period|^year|month|quarter", word) for word in words)
    )


def names_ids(name: Hashable) -> bool:
    """Whether a name such as firm_id says that its numbers only tell rows apart."""
    return not names_time(name) and not _IDENTIFIERS.isdisjoint(_words_of(name))


def says_fiscal(text: Hashable) -> bool:
    """For a label such as FY2020 Q1, or a name such as fiscal_year."""
    return bool(re.search(FISCAL, " ".join(_words_of(text))))
