"""The words that head columns, in the languages that we have met. No such list is ever complete."""

JOB = """job jobs order orders workorder wo po task item part product sku article batch lot
    auftrag auftrage teil artikel produkt tache commande piece produit trabajo tarea pedido orden
    pieza producto tarefa lavoro ordine commessa zlecenie zadanie заказ работа деталь изделие
    工件 订单 訂單 工单 产品 ジョブ 製品 注文 주문 제품"""
MACHINE = """machine machines station workstation workcenter workcentre resource equipment
    maschine maschinen anlage arbeitsplatz poste maquina macchina maszyna станок
    机器 機器 设备 機械 기계"""
STEP = """step stage sequence seq operation op process position pos schritt stufe arbeitsgang
    vorgang reihenfolge etape etapa fase paso"""
TOTAL = """total totals sum subtotal summe gesamt gesamtzeit gesamtdauer zwischensumme insgesamt
    somme totaux totale totaal suma soma somma summa razem итого всего 合计 合計 总计 합계 \u03c3"""
STATISTIC = """average avg mean median min max minimum maximum mittelwert durchschnitt moyenne
    promedio makespan"""

# Facts about jobs.
DUE = """due duedate duedates reldue deadline deadlines delivery termin liefertermin lieferdatum
    fallig falligkeit falligkeitsdatum livraison echeance delai entrega scadenza vencimiento prazo
    leverdatum teslim срок 交货 交期 交貨 截止 納期 납기 납기일"""
WEIGHT = "weight weights gewicht poids peso вес 权重 权值"
PRIORITY = """priority priorities prio rank ranking urgency importance prioritat rang dringlichkeit
    priorite prioridad prioridade priorita prioriteit priorytet oncelik приоритет
    优先级 優先度 우선순위"""
RELEASE = """release releases releasedate ready arrival available availability earliest freigabe
    到达 释放"""
QUANTITY = """quantity quantities qty count units pieces pcs amount demand batchsize lotsize menge
    anzahl stuck stuckzahl losgroße quantite cantidad quantidade quantita aantal antal ilosc miktar
    adet pocet mnozstvi количество колво 数量 數量 件数 批量 個数 수량"""
SETUPS = "setup setups changeover changeovers rusten rustzeit rustzeiten sdst ssd 换模 段取"

# With one of the words for a date, these head due dates too.
PROMISE = "promise promised required requested need needed ship target"
DATE = "date dates datum fecha data tarihi am 日期 日 дата"
STAGE = "stage stages stufe etape etapa fase"

# With no bearing on the makespan, and with some.
DETAIL = """dates revision version customer client note notes comment comments remark remarks
    description status cost price value profit revenue penalty tardiness slack date week year end
    completion type category family kunde bemerkung datum preis kosten fecha cliente
    дата цена клиент 日期 客户 备注 价格 单价 備考"""
CONSTRAINT = """start transport lag predecessor predecessors fixed locked frozen pinned firm rush
    urgent expedite fixiert gesperrt done complete completed finished cancelled canceled progress
    erledigt"""

# Numbers that are no times.
MEASURE = """thickness width length height depth diameter radius area volume temperature pressure
    density mass size pallets boxes cartons crates operators workers headcount sheets holes layers
    dicke starke breite lange hohe durchmesser flache volumen temperatur paletten
    epaisseur largeur longueur hauteur diametre espesor ancho longitud diametro spessore"""
RATE = "rate rates speed speeds throughput capacity uph pph rpm geschwindigkeit cadence velocidad"
OTHER_UNITS = r"[cm]m[23]?|sqm|inch(es)?|kg|lbs?|%|pct|° ?[cf]?|kwh?|rpm|[€$£¥]|eur|usd|gbp|pcs|stk"
OTHER_UNITS_IN_BRACKETS = (  # elsewhere they may be part of a name
    r"[kμ]m|ft|feet|met(er|re)s?|mg|grams?|oz|ton(ne)?s?|ml|lit(er|re)s?|gal|percent|deg|psi|bar"
    r"|[km]pa|chf|pieces|units|stuck"
)
# As a heading's last word, these say what it holds, unless one of the next words is in it too.
HEAD_NOUNS = "cost price priority weight qty quantity revenue profit penalty"
DOING = "to check measure test inspect verify set adjust control cut trim"

STATUS = "status state zustand statut estado stato 状态"

# In a column of text.
CLOSED = r"""(?x)done|complete|completed|finished|closed|shipped|delivered|invoiced|cancell?ed|void
    |scrapped|erledigt|fertig|abgeschlossen|storniert|terminee?|annulee?
    |(terminad|cancelad|anulad|cerrad)[oa]"""
OVER = rf"{CLOSED}|(on[ _-]?)?hold|blocked|running|started|in[ _-]?(progress|process|work)|wip"
RANKS = (
    "rush urgent critical highest",
    "high hoch",
    "medium normal mittel standard",
    "low niedrig",
)

TIME = r"times?|durations?|dauer|(bearbeitungs)?zeit|temps|duree|tiempo|tempo|duracion|время"
ID = r"id|ids|no|nr|num|number|nummer|numero|name|code|ref|index|idx|label|key|n|номер|编号|号|番号"
FILLER = r"of|per|in|by|at|de|the|all|grand|row|proc|processing|work|run|cycle|routing|level|kg|eur"
UNITS = {
    "ms": "ms milliseconds",
    "s": "s sec secs second seconds sek sekunde sekunden",
    "min": "min mins minute minutes minuten minuto minutos",
    "h": "h hr hrs hour hours std stunde stunden heure heures hora horas",
    "d": "day days tage",
}

WEEKDAYS = (
    "monday montag",
    "tuesday dienstag",
    "wednesday mittwoch",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
MONTHS = (
    "january januar janvier enero gennaio",
    "february februar fevrier febrero febbraio",
    "march marz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
