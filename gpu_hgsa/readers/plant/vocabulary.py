"""The names of a plant's tables and of their columns, each with its plain synonyms."""

import re

from gpu_hgsa.readers.headings import words as lexicon
from gpu_hgsa.readers.headings.measures import UNIT_OF, is_rate
from gpu_hgsa.readers.headings.spelling import plain, without_brackets, words_of
from gpu_hgsa.readers.headings.vocabulary import names_due_dates

ORDERS, ROUTINGS, MACHINES = "Orders", "Routings", "Machines"
SETUPS, CALENDAR, PROGRESS, TARIFF = "Setups", "Calendar", "Progress", "Tariff"

_TITLES = {
    ORDERS: r"(work)?orders?( book| list)?|jobs|auftrage",
    ROUTINGS: r"routings?|routes|operations|arbeitsplane?",
    MACHINES: r"machines|workcent(er|re)s?|work cent(er|re)s|resources|maschinen",
    SETUPS: r"(set ?ups?|change ?overs?)( times| matrix)?|rustzeiten|rustmatrix",
    CALENDAR: r"calendars?|downtimes?|maintenance|kalender",
    PROGRESS: r"progress|ruckmeldungen|fortschritt",
    TARIFF: r"tariffs?|tarife?|(energy|electricity|power) prices?|strompreise?",
}


def _any_of(words: str) -> str:
    return f"({'|'.join(map(plain, words.split()))})"


_ID = f"( ({lexicon.ID}))?"
_A_PIECE = "( (per )?(piece|pieces|pc|pcs|unit|part|item|each))?"
_ORDER = rf"((sales|work|production|shop|job) )?(order|workorder|job|wo|auftrag){_ID}"
_PRODUCT = rf"(product|item|part|article|sku|artikel|produkt){_ID}"
_MACHINE = rf"{_any_of(lexicon.MACHINE.replace('machines', ''))}{_ID}"
_STAGE = rf"(stage|stufe|department|machine group|group){_ID}"
_FAMILY = r"(setup |changeover |product )?(family|familie)"

_OF_ORDERS = {
    "order": _ORDER,
    "product": _PRODUCT,
    "quantity": rf"((order|ordered|open) )?{_any_of(lexicon.QUANTITY)}",
    "due": "due",  # and whatever else names due dates
    "release": r"(released?|ready|earliest start|available|not before|freigabe)( date| time)?",
    "weight": "weight",
    "rank": "rank|rang",
    "family": _FAMILY,
    "after": r"after( orders?)?|follows|predecessors?|depends on|vorganger",
    "status": rf"(order )?{_any_of(lexicon.STATUS)}",
}
_OF_ROUTINGS = {
    "order": _ORDER,
    "product": _PRODUCT,
    "step": rf"(step|op|operation|seq|sequence|position|pos|schritt|vorgang|arbeitsgang){_ID}",
    "stage": _STAGE,
    "machine": _MACHINE,
    "run": rf"((run|cycle|processing|unit|piece)( ?time)?|time|duration|stuckzeit|){_A_PIECE}",
    "rate": r"(run |production )?rate|uph|pph",
    "setup": r"setup( time)?|rustzeit|rusten",
    "family": _FAMILY,
    "wait": r"((min|minimum|least) )?(wait|waiting|lag)( time| after)?|liegezeit|wartezeit",
    "longest wait": r"(longest|max|maximum) (wait|waiting|lag)( time)?",
}
_POWER_UNIT = re.compile(r"(?<![^\W_])[km]?wh?(?=[)\]\s.]*$)|(?<=[a-z])k(?=w)wh?$")
_POWER = "( ?(power|draw|load|consumption|leistung))?"
_AT_WORK = rf"(work|working|run|running|processing|busy|active|operating|rated|betriebs?|){_POWER}"
_POWERS = {  # with a unit of power in the heading, or some such word
    ROUTINGS: {"kW": _AT_WORK},
    MACHINES: {
        "working kW": _AT_WORK,
        "setup kW": rf"(setup|changeover|rust(en)?){_POWER}",
        "idle kW": rf"(idle|idling|standby|stand by|leerlauf){_POWER}",
        "restart kWh": r"(restart|re start|start ?up|switch on|warm ?up|anfahren)( energy)?",
    },
}
COLUMNS = {
    ORDERS: _OF_ORDERS,
    ROUTINGS: _OF_ROUTINGS,
    MACHINES: {
        "machine": f"{_MACHINE}|name",
        "stage": _STAGE,
        "count": r"count|machines|(number|no) of machines|number|quantity|qty|anzahl",
        "speed": r"speed( factor)?|geschwindigkeit",
        "shifts": r"shifts?|(working|work|opening) hours|hours|schichten",
        "buffer": r"buffer( size| capacity| places)?|puffer",
        "family": rf"((start|starting|initial|current|first) )?{_FAMILY}|setup for",
    },
    SETUPS: {
        "machine": _MACHINE,
        "stage": _STAGE,
        "from": r"from( \w+)?|von",
        "to": r"to( \w+)?|nach",
    },
    CALENDAR: {
        "machine": f"{_MACHINE}|machine or stage",
        "stage": _STAGE,
        "from": r"(from|start|begin|von)( date| time)?",
        "to": r"(to|end|until|bis)( date| time)?",
        "kind": "kind|type|art",
    },
    PROGRESS: {
        "order": _ORDER,
        "step": f"{_OF_ROUTINGS['step']}|stage",
        "status": _OF_ORDERS["status"],
        "machine": _MACHINE,
        "start": r"(actual )?(start|started|begin|beginn)( date| time| at)?",
        "end": r"(actual )?(end|ended|finish|finished|ende)( date| time| at)?",
        "remaining": r"(time |work )?(remaining|left|rest|restzeit)( time| work)?",
    },
    TARIFF: {
        "hours": r"hours?|times?|period|when|time of day|time ?stamp|date ?time|zeit(raum)?|mtu",
        "days": r"days?|weekdays?|(wochen)?tage?|date|datum",
        "from": r"(from|start|begin|von)( date| time)?",
        "to": r"(to|end|until|bis)( date| time)?",
        "price": r"((energy|electricity|unit|spot|day ahead) )?(price|cost|rate|tariff|preis)"
        r"( \w+){0,4}|\w* ?(per )?[km] ?wh",
    },
}


def tables_titled(titles: list[str]) -> dict[str, list[str]]:
    """The titles that fit each table: as a whole, or else by their last words, as "Open orders"."""
    phrases = {x: " ".join(word for word in words_of(x) if not word.isdecimal()) for x in titles}
    found = {}
    for name, pattern in _TITLES.items():
        own = [x for x in titles if x.strip().casefold() == name.casefold()]
        for form in "{}", r".* ({})":
            own = own or [x for x in titles if re.fullmatch(form.format(pattern), phrases[x])]
        found[name] = own
    return {name: own for name, own in found.items() if own}


def phrase_of(heading: str) -> str:
    """In plain words, without a unit."""
    words = words_of(without_brackets(heading))
    kept = [
        x
        for at, x in enumerate(words)
        if x not in UNIT_OF or (at == 0 and x == "min" and words[1:])
    ]
    return " ".join(kept).removesuffix(" in")


def power_unit(heading: str) -> str:
    """Such as "kw" or "mwh", if it ends in one."""
    return found[0] if (found := _POWER_UNIT.search(plain(heading[:200]))) else ""


def columns_of(table: str) -> list[str]:
    return [*COLUMNS[table], *_POWERS.get(table, ())]


def column_headed(table: str, heading: str) -> str | None:
    """Which of the table's columns that is, if any."""
    columns, words = COLUMNS[table], " ".join(words_of(without_brackets(heading)))
    if table in _POWERS and (power_unit(heading) or re.search("power|leistung|energy", words)):
        rest = " ".join(words_of(_POWER_UNIT.sub("", plain(heading[:200])))).removesuffix(" in")
        return next((x for x, own in _POWERS[table].items() if re.fullmatch(own, rest)), None)
    if (
        "rate" in columns
        and is_rate(heading)
        and not re.search("cost|price|[€$£]|eur", plain(heading))
    ):
        return "rate"
    if "due" in columns and names_due_dates(heading):
        return "due"
    phrases = {words, phrase_of(heading)} if words else ()
    return next(
        (x for x in columns for phrase in phrases if re.fullmatch(columns[x], phrase)), None
    )
