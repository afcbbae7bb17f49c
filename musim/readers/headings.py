"""What a heading or a title says: a role such as date or station, or a variable and its unit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from musim.readers.context import Context
from musim.readers.units import conversion, is_unit, split_unit
from musim.readers.words import phrase, word_set, words
from musim.variables import BUILT_IN, Variables

TIME_ROLES = ("date", "period", "dasarian", "day of year", "month", "year")
UNNAMED_VARIABLE = "value"
# What marks a table as one of forecasts.
ORIGIN_HEADING = "(bulan )?(origin|asal)"
ISSUE_HEADING = "start|(init|initial|issued?|inisial|inisialisasi)( (date|time|month))?|forecast reference time"
MODIFIERS = {"min", "max", "mean"}
_SITE = (
    r"(stasiun|station|stn|sta|site|pos( hujan| curah hujan| duga air)?|pch|pda|pelabuhan( perikanan)?|tpi|port|zom)"
)
_ID = r"(id|kode|code|number|nomor|no)"
_REGION = (
    "(desa|kelurahan|kecamatan|kec|subdistrict|district|kabupaten|kab|regency|kota|city|municipality|pro[vp]insi"
    "|province|wilayah|daerah|region|pcode)"
)
# Matched against a heading's words, in order. Among several columns of one role, the earlier pattern wins.
_ROLES = {
    "date": r"(tanggal|tgl|date|tarikh)( (data|pengamatan|observasi|pendaratan|bongkar|kedatangan|datang|tiba|masuk"
    r"|(dan )?(waktu|jam)|time|[dmy ]{5,}))?|(landing|arrival) date"
    r"|(data|observation|obs) (timestamp|date)|tanggal date|hari( tanggal| tgl)?|day|dy|dd|ds",
    "period": r"periode?( data)?|waktu( pengamatan)?|time|datetime|timestamp|created at"
    r"|(bulan|month) (tahun|year)|(tahun|year) (bulan|month)",
    "dasarian": r"(dasarian|das|dekade|dekad)( ke)?",
    "day of year": "doy",
    "month": r"(nama |kode )?(bulan|bln)( ke)?|bulanan|(bulan )?months?|mo|mon",
    "year": r"(tahun|thn|th)( data)?|(tahun )?years?|yr|yyyy",
    "hour": "jam|hour|hr|pukul",
    "minute": "menit|minute",
    "wmo": rf"({_ID} )?wmo( {_SITE})?( ?{_ID})?",
    "station": rf"{_SITE} ?{_ID}|(id|kode|code) {_SITE}|{_SITE}( pengamatan| pengukuran| hujan)?|unique id"
    rf"|{_SITE} (kedatangan|pendaratan|pangkalan)( id)?",
    "name": rf"nama {_SITE}( pengamatan| hujan)?|{_SITE} ?name|name|nama"
    r"|(nama )?(lokasi|location|sungai|river|waduk|bendung)",
    "region": rf"((nama|bps|kemendagri|adm\d) )*{_REGION}( {_REGION})*( name)?",
    "variable": r"variables?|variabel|parameter|unsur( iklim| cuaca)?|element|elemen|indikator|uraian",
    "unit": "units?|satuan",
    "flag": "flags?",
    "trace": "(rainfall )?trace",
    "latitude": r"(current )?(lat|latitude|lintang)",
    "longitude": r"(current )?(lon|long|lng|longitude|bujur)",
    "elevation": r"(current )?(elev|elevation|elevasi|altitude|ketinggian|height)( m| mdpl)?",
    "part": r"(nama |jenis )(ikan|kapal|komoditas|api)( id)?|jenis|ikan|species|spesies"
    r"|komoditas|kapal|vessel|(jenis )?alat tangkap",
    "ignore": r"(no|nomor)( urut| pos.*| sta.*)?|id|index|unnamed \d+|(.* )?kode .*|.* id"
    r"|ket|keterangan|catatan|notes?|remarks?|ff x|ddd .*",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
_MAPPABLE = {"day": "date", "value": "value", **{role: role for role in _ROLES}}
_SITE_WORD = re.compile(_SITE)

_NEUTRAL = word_set(
    "data total jumlah jml sum harian bulanan tahunan daily monthly annual dasarian day bulan month per udara air "
    "relative relatif nisbi matahari curah tinggi volume hasil nilai value obs observasi aktual actual observed "
    "terukur sungai ikan fish tangkap amount tahun 24h rel smp tot"
)
_PLAIN_UNITS = ("mm", "cm", "kg", "rp", "%")
_AMOUNTS = {"value", "values", "nilai", "jumlah", "produksi", "production", "volume", "panen", "berat", "hasil"}
NOT_OBSERVED = word_set(
    "anomali anomaly anom normal normals prakiraan prak ramalan peramalan prediksi forecast forecasts predicted "
    "prediction proyeksi simulasi bangkitan klasifikasi normalisasi"
)
# Words for what is worked out from observations.
DERIVED = word_set(
    "max min kumulatif cumulative akumulasi lag rolling diff selisih log ln sqrt akar kuadrat squared std stdev "
    "deviasi deviation residu residual efektif andalan rencana scaled norm normalized normalised zscore minmax "
    "smoothed moving sma fitted"
)
# Measurements that Musim has no variable for. A column that starts with one is no station.
MEASUREMENTS = word_set(
    "tekanan pressure pres evaporasi penguapan evaporation evapotranspirasi evapotranspiration eto et0 radiasi "
    "radiation solar awan cloud angin wind ph salinitas salinity baterai battery batt tegangan voltage visibility "
    "gelombang wave arus kekeruhan turbidity klorofil chlorophyll tds tss ndvi soi nino nino3 nino34 oni enso iod dmi "
    "uv lux cahaya snow signal sinyal rssi"
)
_FORMULA = re.compile(r"\^|[²³]|\)\s*[23]$")
_ANOTHER_QUANTITY = (
    NOT_OBSERVED
    | DERIVED
    | word_set(
        "hari days hh hth sifat kategori kriteria kelas class status peluang probability lama duration durasi hours "
        "intensitas intensity tanah soil basah kering wet dew dewpoint embun apparent feels arah direction gust "
        "spesifik specific harga price rp trip target error flag qc attributes code kode pred besok tomorrow today "
        "range"
    )
)


@dataclass(frozen=True)
class Heading:
    """What one heading says.

    `rest` are the words that the variable's name does not account for, such as a station's name.

    `is_other`: it names a variable but holds something else (its maximum, its anomaly, its days). `is_vague`: a
    temperature that does not say of what. `is_amount`: a value that does not say of what.
    """

    text: str
    role: str = ""
    variable: str = ""
    unit: str = ""
    rest: tuple[str, ...] = ()
    is_other: bool = False
    is_vague: bool = False
    is_amount: bool = False
    is_mapped: bool = False

    @property
    def names_site(self) -> bool:
        """Whether it has a word such as `Pos` or `Stasiun`."""
        return any(_SITE_WORD.fullmatch(word) for word in self.rest)


def mapping_for(text: str, context: Context) -> str | None:
    """What the user said that this heading is, if anything."""
    mapped = {phrase(heading) or heading: heading for heading in context.options.columns}
    if not mapped or (heading := mapped.get(phrase(text) or text)) is None:
        return None
    context.found_columns.add(heading)
    return context.options.columns[heading]


def with_whole_headings(texts: list[str], context: Context) -> Context:
    """The context in which the user's `Berat` also means `Berat (kg)`, unless a heading is only `Berat`."""
    short = {text: text.partition("(")[0].strip() for text in texts if "(" in text}
    said = {text: mapping_for(name, context) for text, name in short.items() if phrase(name) not in map(phrase, texts)}
    return context.assuming({text: role for text, role in said.items() if role})


def heading_of(text: str, context: Context) -> Heading:
    """What a heading says, or what the user says of it."""
    if (target := mapping_for(text, context)) is not None:
        return _mapped(text, target, context.variables)
    heading = quantity_of(text, context.variables)
    role = role_of(text)
    if role:
        return Heading(text, role)
    supplied = context.variables[variable_named(context.options.variable or "", context.variables)]
    if heading.is_vague and supplied.unit == "°C":
        return replace(heading, variable=supplied.name)
    if supplied.name and set(words(supplied.name)) == set(split_unit(text)[0]):
        return Heading(text, variable=supplied.name, unit=heading.unit)
    if not heading.variable and not supplied.name and text == context.unnamed != UNNAMED_VARIABLE:
        return Heading(text, variable=text)
    is_the_users_own = supplied.name and supplied not in BUILT_IN and not MEASUREMENTS.isdisjoint(heading.rest[:1])
    return replace(heading, is_other=False) if is_the_users_own and not heading.variable else heading


def _mapped(text: str, target: str, variables: Variables) -> Heading:
    name, _, unit = (part.strip() for part in target.rstrip(") ").partition("("))
    unit = unit or split_unit(text)[1]
    role = _MAPPABLE.get(name.casefold())
    if role == "value":
        return Heading(text, unit=unit, is_amount=True, is_mapped=True)
    if role:
        return Heading(text, role, is_mapped=True)
    return Heading(text, variable=variable_named(name, variables), unit=unit, is_mapped=True)


@lru_cache(maxsize=50_000)
def role_of(text: str) -> str:
    """The role that a heading names, such as date or station; empty if it names none."""
    said = phrase(re.sub(r"(?<=\w)\s*\(.*\)$", "", text)) if len(text) < 60 else "?"
    said = re.sub(r"(?<=\w) (utc|gmt|wib|wita|wit|local)$", "", said)
    if text == "#":
        return "ignore"
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(said)), "")


@lru_cache(maxsize=8)
def _names(variables: Variables) -> list[tuple[frozenset[str], str]]:
    """Each way to name a variable, the longest first, so that `suhu maksimum` is not taken for `suhu`."""
    names = [
        (frozenset(words(name)), variable.name)
        for variable in reversed(list(variables))
        for name in (variable.name, variable.label_en, variable.label_id, *variable.aliases)
        if words(name)
    ]
    return sorted(names, key=lambda name: (-len(name[0]), name[0] == {"temp"}))


def variables_in(found: tuple[str, ...], variables: Variables) -> list[tuple[str, frozenset[str]]]:
    """Every variable that these words name, with the words that name it."""
    left, named = set(found), {}
    for name, variable in _names(variables):
        if name <= left and variable not in named:
            named[variable] = name
            left -= name
    return list(named.items())


def quantity_of(text: str, variables: Variables) -> Heading:
    """The variable and the unit that a heading or a title names."""
    if text in variables:
        return Heading(text, variable=text)
    found, unit = split_unit(text)
    named = variables_in(found, variables)
    if unit and not _is_meant_as_unit(text, unit, variables[named[0][0]].unit if named else None):
        found, unit = words(text), ""
    if not named:
        return _unknown(text, found, unit)
    variable, name = named[0]
    if not unit and found[-1] == "in" and variables[variable].unit == "mm":  # elsewhere it is a preposition
        found, unit = found[:-1], "in"
    known = {word for alias, owner in _names(variables) if owner == variable and alias <= set(found) for word in alias}
    neutral = _NEUTRAL | known | ({"mean"} if variables[variable].aggregation == "mean" else set())
    rest = tuple(word for word in found if word not in neutral)
    is_water = variable.startswith("temp_") and ("water" in found or "suhu air" in text.casefold().replace("_", " "))
    is_formula = not unit and bool(_FORMULA.search(text))
    is_other = is_water or is_formula or any(word.rstrip("0123456789") in _ANOTHER_QUANTITY for word in rest)
    return Heading(text, "", variable, unit, rest, is_other, name <= {"temp", "mean"})


def _is_meant_as_unit(text: str, unit: str, own: str | None) -> bool:
    """Whether a heading's last word is its unit.

    `Suhu C` ends in a unit, but `Pos C` and `Hujan C` end in a station's letter.
    """
    if len(unit) > 2 or unit in _PLAIN_UNITS or "(" in text or "[" in text:
        return True
    return own is not None and conversion(unit, own) is not None and not any(map(_SITE_WORD.fullmatch, words(text)))


def _unknown(text: str, found: tuple[str, ...], unit: str) -> Heading:
    """A heading that names no variable. With a word of its own, as in `Tanah Abang`, it may be a station."""
    is_word = len(found) == 1 and (len(found[0]) > 2 or found[0] in _PLAIN_UNITS)  # not a station's initials
    if is_word and is_unit(text) and not unit:
        return Heading(text, unit=text, rest=found)
    own = {word for word in found if not word.isdecimal()} - _AMOUNTS - _NEUTRAL - {"y", "mean"}
    is_other = bool(own and own <= _ANOTHER_QUANTITY) or not NOT_OBSERVED.isdisjoint(own)
    is_other |= {"nilai", "produksi"} <= set(found) and not unit  # its worth in rupiah
    is_other |= bool(found and found[0] in (MEASUREMENTS | DERIVED) - MODIFIERS) or (
        not unit and bool(_FORMULA.search(text))
    )
    is_amount = not own and not is_other and (found == ("y",) or not _AMOUNTS.isdisjoint(found))
    return Heading(text, unit=unit, rest=found, is_other=is_other, is_amount=is_amount)


def modified(variable: str, modifier: str, variables: Variables) -> str:
    """The variable of a column headed only Min, Max or Mean in a table about `variable`; empty if there is none."""
    if modifier and variable in ("temp_mean", "temp_min", "temp_max"):
        return f"temp_{modifier}"
    return variable if not modifier or modifier == variables[variable].aggregation else ""


def variable_named(text: str, variables: Variables) -> str:
    """The known variable that this is another name for, or else the text itself."""
    heading = quantity_of(text, variables)
    return heading.variable if heading.variable and not heading.rest and not heading.is_other else text
