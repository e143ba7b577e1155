"""Numbers in their surroundings: telephones, coordinates, money, units, fractions and years."""

import re

from vocoder.tts.text.numbers import NUMBER, cardinal, digits, fraction, number, ordinal, whole, year
from vocoder.tts.text.rules import END, PLURAL, Match, Rules, after, before, letters

RULES = Rules()
# Each unit's symbols, then its name. A "*" stands where the plural's s goes.
_UNIT_LIST = """
km: kilometer*; m: meter*; cm: centimeter*; mm: millimeter*; um: micro meter*; mi: mile*; yd yds: yard*; ft: foot;
nmi NM: nautical mile*; km2: square kilometer*; m2: square meter*; cm2: square centimeter*; ft2 sqft: square foot;
mi2: square mile*; m3: cubic meter*; cm3: cubic centimeter*; ft3: cubic foot; ha: hectare*; kg kgs: kilogram*; g: gram*;
mg: milligram*; ug mcg: microgram*; lb lbs: pound*; oz: ounce*; l L: liter*; ml mL: milliliter*; gal: gallon*;
h hr hrs: hour*; min mins: minute*; s sec secs: second*; ms: millisecond*; yr yrs: year*; wk wks: week*;
mph: mile* per hour; kph kmh: kilometer* per hour; kt kts kn: knot*; Hz: hertz; kHz: kilohertz; MHz: megahertz;
GHz: gigahertz; mV: milli volt*; kV: kilo volt*; mW: milli watt*; kW: kilowatt*; MW: megawatt*;
Wh: watt hour*; kWh: kilowatt hour*; mA: milli amp*; mAh: milli amp hour*; Ah: amp hour*; ohm: ohm*; kohm: kilo ohm*;
Mohm: mega ohm*; dB: decibel*; dBm: D B M; kB KB: kilobyte*; MB: megabyte*; GB: gigabyte*; TB: terabyte*; bit: bit*;
bps: bit* per second; kbps: kilo bit* per second; Mbps: megabit* per second; hPa: hecto pascal*; mbar: milli bar*;
psi: P S I; rpm: R P M; bpm: beat* per minute; %: percent; °C: degree* celsius; °F: degree* fahrenheit; ° deg: degree*
"""
_UNITS = {
    symbol: name.strip()
    for symbols, name in (entry.split(":") for entry in _UNIT_LIST.split(";"))
    for symbol in symbols.split()
}
# In another case the other symbols mean something else: mW and MW, mb and MB, nm and NM.
_ANY_CASE = re.compile("km|kgs?|cm|m[lg]|lbs?|oz|ft|yds?|[mk]ph|kmh|kts|hrs?|mins?|secs?|[kmg]?hz|kwh|dbm?|psi|[rb]pm")
_LOWER_CASE = {symbol.lower(): name for symbol, name in _UNITS.items()}
_NAMED_UNIT = r" (?:of|an?|inch|foot|feet|mile|yard|(?:kilo)?met(?:er|re)|hour|cup|lit(?:er|re)|gallon|pound)e?s?\b"
_BEFORE_LENGTH = r"(?i:\b(?:alt|altitude|elevation|depth|height|width|length|visibility|distance)(?: is| of|:)?) "
_AFTER_LENGTH = r" (?:high|deep|wide|tall|above|below|(?:of )?(?:rope|cable|snow|water))\b"
_AFTER_DISTANCE = r" (?:to the )?(?:north|south|east|west|[NSEW]{1,2}\b|away|ahead|from|long|up|down)"
_UNIT = r"(%|°(?: ?[CF](?![A-Za-z]))?|[A-Za-z]{1,4}[23]?(?![A-Za-z\d']))"
_MONEY = {
    "$": ("dollar*", "cent*"),
    "€": ("euro*", "cent*"),
    "£": ("pound*", "penny"),
    "¥": ("yen", ""),
    "₹": ("rupee*", ""),
    "¢": ("cent*", ""),
}
_CURRENCY = f"[{''.join(_MONEY)}]"
_SCALES = {"k": "thousand", "m": "million", "b": "billion", "bn": "billion"}
_SCALE = rf"(?: ?((?i:thousand|[mb]illion|trillion|bn|(?<! )[kmb])){END})?"
_COMPASS = {"N": "north", "S": "south", "E": "east", "W": "west"}
# What comes before digits that name a thing and do not count: "grid reference NN 479 530", "the code is 4471".
_LABELS = (
    r"(?i:\b(?:call|dial|(?:pass|post)?code|pin|zip|grid|gr|mgrs|usng|utm|ref|reference|squawk|flight|heading|bearing|ext"
    r"|extension|otp|id|serial|account|phone|tel)"
    r"(?:[ .:#]+(?:is|number|no|square|[a-z]{2}(?-i:(?<=[A-Z]))|\d+))*)[ .:#]+"
)
_COORDINATE = r"\d+(?:\.\d+|°| \d+\.\d+)[\d.°'\" ]*"


def _counted(amount: str, name: str) -> str:
    if amount == "one":
        return f"one {name.replace('*', '')}"
    return f"{amount} {name.replace('*', 's').replace('foot', 'feet').replace('penny', 'pence')}"


def _unit(symbol: str) -> str | None:
    symbol = symbol.replace(" ", "")
    return _UNITS.get(symbol) or (_LOWER_CASE[symbol.lower()] if _ANY_CASE.fullmatch(symbol.lower()) else None)


def _surely_a_unit(match: Match) -> bool:
    """One letter has other meanings: "30m" minutes, miles or millions, "27L" a runway, "5g" a network."""
    symbol, spaced = match[2], match.string[match.start(2) - 1] == " "
    if symbol == "m":
        far = len(match[1].partition(".")[0]) > 2 and after(match, _AFTER_DISTANCE)
        return match[3] == "s" or far or before(match, _BEFORE_LENGTH) or after(match, _AFTER_LENGTH)
    if symbol in ("g", "l", "L", "s"):
        return bool(match[3]) or after(match, " of ") or (spaced and symbol != "L" and not after(match, r" ?\d"))
    return True


def is_counted(text: str) -> bool:
    """Whether the text that follows a number is its unit, or the plural of what it counts."""
    unit = re.match(f" ?{_UNIT}", text)
    return bool((unit and _unit(unit[1])) or re.match(PLURAL, text) or re.match(" (?:percent|[mb]illion)", text))


@RULES.add(rf"(?i)(\d\d?) ?([C-X]) ?([A-Z]{{2}} ?)?(\d{{2,10}})(?:[ -](\d{{2,7}}))?{END}(?![.,:]\d)")
def _grid_reference(match: Match) -> str | None:
    """Read MGRS, "18S UJ 2337 0651", and UTM, "18S 323370 4306000". In small letters, "5 m to 1000" is neither."""
    zone, band, square, east, north = match.groups("")
    halves = len(east) == len(north) if north else len(east) in (4, 6, 8, 10)
    if not (halves if square else len(east) == 6 and north) or not (match[0].isupper() or before(match, _LABELS)):
        return None
    return " , ".join([f"{digits(zone)} {letters(band + square)}", *map(digits, filter(None, (east, north)))])


@RULES.add(
    rf"(?:\+\d{{1,3}}(?:[ .-]?\(?\d{{1,4}}\)?){{2,6}}|(?:1[ -])?(?:\(\d{{2,5}}\) ?|\d{{3}}[ .-])\d{{3,4}}[ .-]\d{{4}}"
    rf"|0\d{{1,4}}(?:[ -]\d{{2,6}}){{2,4}}|\d{{3}}-\d{{4}}){END}"
)
def _telephone(match: Match) -> str | None:
    groups = re.findall(r"\d+", match[0])
    if len("".join(groups)) < 7 or re.fullmatch(r"\d\d0-[1-9]\d00|\+\d+\.\d+.*", match[0]):
        return None
    if is_counted(match.string[match.end() : match.end() + 40]) and match[0][0] not in "+(0" and len(groups) == 2:
        return None
    return "plus " * match[0].startswith("+") + " , ".join(map(digits, groups))


@RULES.add(rf"({NUMBER}) ?°(?: ?({NUMBER}) ?'(?: ?({NUMBER}) ?(?:\"|''))?)?(?: ?([NSEW]){END})?")
def _angle(match: Match) -> str | None:
    if not match[2] and not match[4]:
        return None
    parts = zip(match.groups(), ("degree*", "minute*", "second*"), strict=False)
    amounts = [_counted(number(re.sub(r"^0+(?=\d)", "", amount)), name) for amount, name in parts if amount]
    return " ".join([*amounts, _COMPASS.get(match[4], "")])


@RULES.add(rf"({NUMBER}) ?([NS])[,/]? ?({NUMBER}) ?([EW]){END}")
def _position(match: Match) -> str:
    return f"{number(match[1])} {_COMPASS[match[2]]} , {number(match[3])} {_COMPASS[match[4]]}"


@RULES.add(rf"[NS](?= ?{_COORDINATE}[,/]? ?[EW] ?\d)|[EW](?= ?{_COORDINATE})")
def _compass_point_first(match: Match) -> str | None:
    if match[0] in "EW" and not before(match, rf"\b[NS] ?{_COORDINATE}[,/]? ?"):
        return None
    return _COMPASS[match[0]]


@RULES.add(rf"([4-7])' ?(1[01]|\d)(?:\"|''|{END})")
def _height(match: Match) -> str:
    return f"{number(match[1])} foot {number(match[2])}"


def _money(sign: str, amount: str, scale: str | None) -> str:
    unit, small = _MONEY[sign]
    if scale:
        return _counted(f"{number(amount)} {_SCALES.get(scale.lower(), scale.lower())}", unit)
    if not (small and (match := re.fullmatch(r"(\d{1,3}(?:,\d{3})+|\d*)[.,](\d\d)", amount))):
        return _counted(number(amount), unit)
    large, cents = _counted(number(match[1] or "0"), unit), _counted(cardinal(int(match[2])), small)
    return large if match[2] == "00" else f"{large} and {cents}" if match[1].strip("0") else cents


@RULES.add(rf"({_CURRENCY}) ?(\d+(?:[.,]\d+)*|\.\d+){_SCALE}")
def _sign_and_amount(match: Match) -> str:
    return _money(match[1], match[2], match[3])


@RULES.add(rf"({NUMBER}){_SCALE} ?({_CURRENCY})(?! ?\d)")
def _amount_and_sign(match: Match) -> str:
    return _money(match[3], match[1], match[2])


@RULES.add(rf"(\d{{1,3}}(?:,\d{{3}})*|\d+)((?i:st|nd|rd|th)){END}")
def _ordinal(match: Match) -> str | None:
    said = ordinal(number(match[1]))
    return said if said.endswith(match[2].lower()) else None  # "10st" is a weight


@RULES.add(rf"((?:1\d|20)\d0|(?:(?<=')|(?<=the )|(?<=his )|(?<=her ))[2-9]0)'?s{END}")
def _decade(match: Match) -> str:
    return re.sub("y$", "ie", year(int(match[1])) if len(match[1]) == 4 else whole(match[1])) + "s"


@RULES.add(rf"24/7{END}(?!/)")
def _always(match: Match) -> str:
    return "twenty four seven"


@RULES.add(rf"(?:(\d+) +)?([1-9])([/⁄])(10|16|[2-9]){END}(?![/.,]\d)(?: ?(?=[a-z]{{2}}){_UNIT})?")
def _fraction(match: Match) -> str | None:
    """With no unit, "3/4" may be a date or a score."""
    unit, rest = _unit(match[5] or ""), match.string[match.end(4) : match.end(4) + 40]
    if int(match[2]) >= int(match[4]) or not (match[3] == "⁄" or unit or re.match(_NAMED_UNIT, rest)):
        return None
    amount = fraction(int(match[2]), int(match[4]))
    if match[1]:
        amount = f"{whole(match[1])} and {re.sub('^one', 'a', amount)}"
    if unit:
        return _counted(amount, unit if match[1] else unit.replace("*", ""))
    return f"{amount} {(match[5] or '').lower()}"


@RULES.add(rf"({NUMBER}) ?{_UNIT}(?:/{_UNIT})?")
def _measure(match: Match) -> str | None:
    if not (unit := _unit(match[2])) or not _surely_a_unit(match):
        return None
    amount = _counted(number(match[1]), unit)
    if not (under := match[3]):
        return amount
    per = None if under == "m" else _unit(under)  # "l/m" is a flow
    return f"{amount} per {per.replace('*', '') if per else under.lower() if len(under) > 2 else letters(under)}"


def _in_groups(match: Match) -> bool:
    """Whether a number stands beside another, as in "4471 2200". "250 000" is one amount, and "in 1999 250" two."""
    if before(match, r"(?i:\b(?:in|since|year)) (?:\d{4} )?"):
        return False
    return before(match, r"(?<![\w.,:])\d{3,} ") or after(match, rf" (?!000\b)\d{{3,}}{END}(?![.,:]\d|{PLURAL})")


@RULES.add(NUMBER)
def _number(match: Match) -> str | None:
    text = match[0]
    if not text.isdigit():
        return number(text)
    if after(match, r"(?![a-z]{4}|x\d)[A-Za-z]"):
        return None
    if after(match, PLURAL) and len(text) <= 6 and not before(match, r"(?i:grid|ref|reference|code|flight)\W+"):
        return whole(text)
    # Digit by digit is right for a code, and not misleading for an amount.
    if (len(text) > 2 and (before(match, _LABELS) or _in_groups(match))) or (
        len(text) > 4 and not text.endswith("000")
    ):
        return digits(text)
    dated = before(match, r"(?i:\b(?:in|since|year|from|until|circa)) |\b1\d{3}-") or after(match, r"-1\d{3}\b")
    if len(text) == 4 and (1900 if not dated else 1100) <= int(text) < 2100:
        return year(int(text))
    return whole(text)
