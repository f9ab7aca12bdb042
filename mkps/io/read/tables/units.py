"""The units that headers and cells may name."""

from typing import NamedTuple


class UnitOfMeasure(NamedTuple):
    """Two units convert, by their ``size``, if they have a measure in common."""

    name: str
    measures: frozenset[str]
    size: float = 1
    is_money: bool = False


def _unit(name: str, measures: str, size: float = 1, is_money: bool = False) -> UnitOfMeasure:
    return UnitOfMeasure(name, frozenset(measures.split()), size, is_money)


SECONDS, MINUTES, HOURS = _unit("seconds", "time"), _unit("minutes", "time", 60), _unit("hours", "time", 3600)
PERCENT = _unit("per cent", "share", 0.01)
_SIZES = {
    SECONDS: "mmss mss s sec secs second seconds sek sekunden secondes segundos",
    MINUTES: "min mins minute minutes minuten minuto minutos minuti minuut mn мин",
    HOURS: "h hr hrs hour hours std stunde stunden heures heure hora horas ora ore "
    "uur uren godz godziny час часы hmm hhmm hhmmss hmmss",
    _unit("m", "time length", 60): "m",
    _unit("metres", "length", 60): "metres meters metre meter",
    # A working day or a shift has no set length in hours.
    _unit("days", "days"): "d day days tag tage jours dias",
    _unit("shifts", "shifts"): "shift shifts schichten",
    _unit("grams", "mass"): "g grams",
    _unit("kilograms", "mass", 1000): "kg kgs kilograms kilos",
    _unit("tonnes", "mass", 10**6): "t tonne tonnes",
    _unit("tons", "tons"): "ton tons",
    _unit("pounds", "mass", 453.59237): "lb lbs",
    _unit("litres", "volume"): "l litres liters",
    _unit("cubic metres", "volume", 1000): "m3 cbm",
    _unit("square metres", "area"): "m2 sqm",
    _unit("pieces", "pieces"): "pc pcs piece pieces units ea stk st stuck pce",
    _unit("pallets", "pallets"): "pallets",
}
_CODES = (
    "eur usd gbp chf cad aud nzd sgd hkd mxn brl jpy cny inr krw sek nok dkk isk pln czk huf ron try rub "
    "uah zar ils aed sar thb idr myr php vnd"
)
_SIGNS = {
    "€ euro euros": "eur",
    "$ dollar dollars": "usd cad aud nzd sgd hkd mxn",
    "us$ $us": "usd",
    "c$ ca$": "cad",
    "a$ au$": "aud",
    "r$": "brl",
    "£": "gbp",
    "¥ 円 元 rmb": "jpy cny",
    "₹ rs": "inr",
    "₩": "krw",
    "₽ руб": "rub",
    "₺ tl": "try",
    "₪": "ils",
    "fr sfr": "chf",
    "kr": "sek nok dkk isk",
    "zł": "pln",
    "kc": "czk",
    "ft": "huf",
    "lei": "ron",
} | {code: code for code in _CODES.split()}

SIZE_UNITS = {word: unit for unit, words in _SIZES.items() for word in words.split()}
MONEY_UNITS = {
    form.format(word): _unit(label.format(words.split()[0].upper()), codes, size, True)
    for words, codes in _SIGNS.items()
    for word in words.split()
    for forms, label, size in (
        ("{}", "{}", 1),
        ("k{} {}k {}000 {}000s 000{} {}thousands thousand{}", "thousands of {}", 1000),
    )
    for form in forms.split()
}
MONEY_UNITS |= dict.fromkeys(("k", "000", "000s", "thousands", "tsd"), _unit("thousands", _CODES, 1000, True))
MONEY_UNITS |= dict.fromkeys(("teur", "t€"), MONEY_UNITS["k€"])
MONEY_UNITS |= dict.fromkeys(("cent", "cents", "pence"), _unit("cents", _CODES, 0.01, True))
