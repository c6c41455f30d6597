"""What the words of a heading say about its column."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum, auto


class Role(Enum):
    JOB = auto()
    MACHINE = auto()
    STEP = auto()  # an operation's place in its job's route
    TIME = auto()
    TOTAL = auto()
    STATISTIC = auto()
    DETAIL = auto()  # no bearing on the makespan
    CONSTRAINT = auto()  # would change the answer if it were honoured


_VOCABULARY = {
    Role.JOB: "job jobs order orders workorder wo po task item part product sku article batch lot "
    "auftrag auftrage teil artikel produkt tache commande piece produit trabajo tarea pedido orden "
    "pieza producto tarefa lavoro ordine commessa zlecenie zadanie заказ работа 工件 订单",
    Role.MACHINE: "machine machines station workstation workcenter workcentre resource maschine "
    "maschinen arbeitsplatz poste maquina macchina maszyna станок 机器",
    Role.STEP: "step stage sequence seq operation op process position pos schritt stufe "
    "arbeitsgang vorgang reihenfolge etape etapa fase paso",
    Role.TOTAL: "total totals sum subtotal summe gesamt gesamtzeit gesamtdauer zwischensumme "
    "insgesamt somme totaux totale totaal suma soma somma summa razem итого всего 合计 合計 \u03c3",
    Role.STATISTIC: "average avg mean median min max minimum maximum mittelwert durchschnitt "
    "moyenne promedio makespan",
    Role.DETAIL: "due duedate dates deadlines priorities deadline "
    "delivery weight weights priority prio rank customer "
    "client note notes comment comments remark remarks description status cost price value profit "
    "revenue penalty tardiness slack date week year end completion type "
    "category family termin liefertermin fallig falligkeit gewicht prioritat kunde bemerkung "
    "datum preis kosten echeance delai poids priorite entrega fecha peso prioridad prioridade "
    "cliente scadenza priorita",
    Role.CONSTRAINT: "release releases releasedate quantities "
    "ready arrival available availability earliest start "
    "quantity qty count units pieces pcs amount demand batchsize lotsize setup changeover "
    "transport lag predecessor predecessors freigabe menge anzahl stuck stuckzahl losgroße "
    "rustzeit quantite cantidad quantidade quantita",
}
_ROLES = {word.casefold(): role for role, words in _VOCABULARY.items() for word in words.split()}
_SYMBOLS = {"dj": Role.DETAIL, "wj": Role.DETAIL, "dd": Role.DETAIL, "rj": Role.CONSTRAINT}
_UNITS = {
    "ms": "ms milliseconds",
    "s": "s sec secs seconds sekunden",
    "min": "min mins minutes minuten minutos",
    "h": "h hr hrs hours std stunden heures horas",
    "d": "day days tage",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_TIME = re.compile(r"times?|duration|dauer|(bearbeitungs)?zeit|temps|duree|tiempo|tempo|duracion")
_ID = re.compile(r"id|ids|no|nr|num|number|nummer|numero|name|code|ref|index|idx|label|key|n")
_FILLER = re.compile(r"of|per|in|by|at|de|the|all|grand|row|proc|processing|work|run|level|kg|eur")
_NUMBERED = {
    Role.JOB: re.compile(r"(j|job|order|auftrag|task|part|item|product) ?(\d+)|job \w"),
    Role.MACHINE: re.compile(
        r"(m|mc|mach|machine|maschine|maquina|stage|station|step|op|operation) ?(\d+)|machine \w"
    ),
}


def words_of(heading: str) -> list[str]:
    """Plain lower-case words: "dueDate (h)" gives due, date, h."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    plain = "".join(
        x for x in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(x)
    )
    joined = re.sub(
        r"\b(work|batch|lot|set)[ _-](cent(?:er|re)|size|up)\b", r"\1\2", plain.casefold()
    )
    parted = re.sub(
        r"\b(job|order|part|machine|auftrag)s?(id|n[or]|num\w*|name)\b", r"\1 \2", joined
    )
    return re.findall(r"[^\W\d_]+|\d+", parted)


def role_of(heading: str) -> Role | None:
    """The role of a heading that says nothing else: "Total time" has one, "Total wash" none."""
    words = words_of(re.sub(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]", "", heading[:200]))
    if heading == "#" or words[:1] == ["unnamed"]:
        return Role.JOB if words[1:] in ([], ["0"]) else None
    if symbol := _SYMBOLS.get("".join(words)):
        return symbol
    if words[:1] in (["setup"], ["changeover"]) and numbered_role(" ".join(words[1:])):
        return Role.CONSTRAINT
    if len(words) == 1 and len(words[0]) == 1 and words[0].isascii():
        return None  # machines are often just letters
    telling = [word for word in words if not _is_filler(word)]
    roles = [_ROLES.get(word) for word in telling]
    if None in roles:
        is_date = "due" in words or words[-1] == "date"
        return (Role.CONSTRAINT if Role.CONSTRAINT in roles else Role.DETAIL) if is_date else None
    for role in Role.TOTAL, Role.STATISTIC, Role.CONSTRAINT, Role.DETAIL:
        if role in roles:
            return role
    if any(_TIME.fullmatch(word) or word in _UNIT_OF for word in words):
        return Role.TIME
    if roles:
        return roles[0]
    return Role.JOB if any(map(_ID.fullmatch, words)) else None


def _is_filler(word: str) -> bool:
    return word in _UNIT_OF or any(x.fullmatch(word) for x in (_TIME, _ID, _FILLER))


def hints_at_other_role(heading: str) -> bool:
    """Whether a word suggests no machine, as in "weight check" or "promised due"."""
    others = Role.TOTAL, Role.DETAIL, Role.CONSTRAINT
    return any(_ROLES.get(word) in others or word == "id" for word in words_of(heading))


def unit_of(heading: str) -> str | None:
    words = words_of(heading)
    stated = len(words) > 1 and (len(words[-1]) > 1 or heading.endswith((")", "]")))
    return _UNIT_OF.get(words[-1]) if stated else None


def numbered_role(label: str) -> Role | None:
    """JOB for labels like "J1", MACHINE for labels like "Stage 2"."""
    phrase = " ".join(words_of(label))
    return next((role for role, pattern in _NUMBERED.items() if pattern.fullmatch(phrase)), None)


def shared_role(labels: Sequence[str]) -> Role | None:
    """The numbered role of most labels."""
    roles = [numbered_role(label) for label in labels[:50]]
    return next((role for role in _NUMBERED if 2 * roles.count(role) > len(roles)), None)


def numbers_in(labels: Sequence[str]) -> list[int]:
    """The numbers of labels that differ only in a number, like S1, S2, S10; else nothing."""
    parts = [re.fullmatch(r"(\D*)(\d{1,18})(\D*)", label) for label in labels]
    matched = [part for part in parts if part]
    stems = {(part[1].casefold(), part[3].casefold()) for part in matched}
    return [int(part[2]) for part in matched] if all(parts) and len(stems) == 1 else []
