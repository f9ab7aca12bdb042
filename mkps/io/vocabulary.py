"""The usual names of columns, in English and the main European languages, without accents.

Where several columns could play one role, the highest rank wins and a tie is asked about.
"""

import itertools
import re
import unicodedata
from functools import lru_cache

GUESS, VAGUE, USUAL, PLAIN = 0, 1, 2, 3

_RANKED = {
    "order": {
        PLAIN: "order, job, work order, sales order, production order, customer order, shop order, purchase "
        "order, manufacturing order, prod order, process order, planned order, wo, so, mo, po, ord, auftrag, "
        "auftrags, fertigungsauftrag, kundenauftrag, bestellung, bestell, commande, ordre, of, pedido, orden, "
        "ordem, ordine, commessa, opdracht, zamowienie, zlecenie, заказ",
        USUAL: "item, task, lot, batch, ticket, document, sales document, request, project",
        VAGUE: "id, name, reference, ref, number",
        GUESS: "product, part, sku, article, artikel, material, no, nr",
    },
    "position": {
        USUAL: "order line, so line, order item, line item, order position, position, pos, auftragsposition",
    },
    "family": {
        PLAIN: "family, families, product family, setup family, order family, part family, item family, job "
        "family, setup group, setup class, changeover group, changeover family, fam, familie, produktfamilie, "
        "rustfamilie, rustgruppe, famille, famille de produits, famille produit, familia, famiglia, rodzina, "
        "семейство",
        USUAL: "class, product class, item class, job class, product group, item group, material group, part "
        "group, article group, product type, product category, item category, klasse, classe, clase, "
        "produktgruppe, warengruppe, artikelgruppe, productgroep",
        VAGUE: "group, category, gruppe, kategorie, groupe, categorie, grupo, categoria, gruppo, groep, grupa",
        GUESS: "type, product line, tool, mould, mold, die, recipe, grade",
    },
    "knapsack": {
        PLAIN: "knapsack, knapsacks",
        USUAL: "line, machine, production line, prod line, work center, work centre, workstation, resource, "
        "wc, maschine, maschinen, linie, anlage, arbeitsplatz, ressource, ligne, poste de charge, linea, "
        "linha, maquina, macchina, lijn, maszyna, linia, линия, assigned to, assigned line, assigned machine, period, week, calendar week, wk, kw, periode, "
        "woche, kalenderwoche, semaine, semana, periodo, settimana",
        VAGUE: "station, equipment, asset, cell, press, oven, bin, container, truck, vehicle, bucket, slot, "
        "shift, schicht, production date, production day, production week, week starting, week commencing",
        GUESS: "day, date, month, tag, datum, monat, jour, fecha, plant, site, factory",
    },
    "weight": {
        PLAIN: "weight, run time, run hours, run hrs, run minutes, run min, processing time, process time, "
        "processing hours, processing minutes, proc time, production time, production hours, machine time, "
        "machine hours, machine minutes, machining time, operation time, work time, work hours, hours, hrs, "
        "minutes, mins, duration, workload, required hours, hours required, hours needed, time required, time "
        "needed, capacity required, required capacity, capacity needed, capacity requirement, capacity "
        "consumption, capacity usage, standard hours, std hours, gewicht, laufzeit, bearbeitungszeit, "
        "fertigungszeit, produktionszeit, maschinenzeit, dauer, stunden, minuten, poids, duree, heures, temps "
        "de production, temps de fabrication, temps d usinage, peso, duracion, duracao, horas, tiempo de "
        "proceso, tiempo de produccion, durata, ore, uren, duur, bewerkingstijd, waga, вес",
        USUAL: "time, load, cycle time, processing, run, wt, zeit, temps, charge, tiempo, tempo, tijd, czas, "
        "время",
        VAGUE: "size, effort, work, labour hours, labor hours, seconds, aufwand",
    },
    "profit": {
        PLAIN: "profit, profits, margin, contribution, contribution margin, profit margin, profit "
        "contribution, gewinn, deckungsbeitrag, marge, marge brute, benefice, beneficio, ganancia, margen, "
        "margem, lucro, margine, profitto, winst, zysk, marza, прибыль",
        USUAL: "gain, benefit, earnings, payoff, reward, cm, db, gp, contrib, ertrag",
        VAGUE: "value, revenue, income, wert, umsatz, erlos, valeur, valor, valore",
        GUESS: "price, sales, amount, selling price, sales price, preis, prix, precio, prezzo",
    },
    "setup": {
        PLAIN: "setup, setups, changeover, changeovers, make ready, tool change, rusten, rust, umrust, "
        "umrustung, reglage, changement, changement de serie, preparation, preparacion, cambio, preparacao, "
        "attrezzaggio, omstel, przezbrojenie",
    },
    "setup_weight": {
        PLAIN: "rustzeit, rustzeiten, umrustzeit, ruststunden, rustdauer, omsteltijd, insteltijd, setup "
        "capacity, setup size, setup load, setup consumption",
    },
    "setup_cost": {PLAIN: "rustkosten, umrustkosten, omstelkosten, instelkosten", USUAL: "fixed cost"},
    "capacity": {
        PLAIN: "capacity, capacities, available capacity, available hours, hours available, available hrs, "
        "avail hours, avail hrs, available time, time available, available minutes, minutes available, "
        "available min, max hours, maximum hours, max weight, max load, weight limit, kapazitat, kapazitaet, "
        "verfugbare stunden, verfugbare zeit, capacite, heures disponibles, capacidad, capacidade, horas "
        "disponibles, capacita, ore disponibili, capaciteit, beschikbare uren, pojemnosc, мощность",
        USUAL: "cap, availability, verfugbarkeit",
        VAGUE: "available, avail, limit, budget, verfugbar, disponible",
    },
    "quantity": {
        PLAIN: "quantity, qty, quantities, menge, anzahl, stuckzahl, bestellmenge, auftragsmenge, quantite, "
        "qte, cantidad, quantidade, quantita, aantal, ilosc, количество",
        USUAL: "pieces, pcs, units, count, lot size, batch size, demand, stuck, stk",
    },
    "cost": {USUAL: "cost, costs, kosten, cout, couts, coste, costo, custo, koszt"},
    "rule": {PLAIN: "rule"},
}

NAME_ROLES = ("order", "family", "knapsack")
SIZE_ROLES = ("weight", "setup_weight", "capacity")
MONEY_ROLES = ("profit", "setup_cost")
VALUE_ROLES = (*SIZE_ROLES, *MONEY_ROLES, "quantity")

_NAME_ENDINGS = "s no nr num number nummer numero n id name code ref reference key"
# Words that leave a column's meaning as it is.
NAME_FILLERS = frozenset(f"{_NAME_ENDINGS} de du la of the".split())
TOTAL_WORDS = frozenset(("total", "extended", "ext", "gesamt", "totale"))
VALUE_FILLERS = TOTAL_WORDS | frozenset(
    "order ordered job item family class line machine knapsack net gross est estimated expected planned std "
    "standard required open per week weekly period month monthly each unit piece pc stuck stk je pro par "
    "amount value of the in de du d di del to h".split()  # noqa: SIM905
)
PER_UNIT = re.compile(
    r"\bunit(aire|ario)?\b|\beach\b|(\b(per|je|pro|par) |/ ?)(piece|pc|pcs|ea|st|stk|stuck)\b"
)
CONNECTORS = frozenset(
    ("on", "in", "at", "for", "of", "de", "du", "d", "di", "to", "auf", "fur", "sur", "en")
)
TIME_WORDS = frozenset("time times weight duration zeit temps duree tiempo tempo tijd czas".split())  # noqa: SIM905
COST_WORDS = frozenset(f"{_RANKED['cost'][USUAL]}, charge, fee, price, expense".split(", "))
# With one of these beside it, "time", "profit" or "capacity" is something else.
OTHER_MEANINGS = frozenset(
    "lead due delivery start end finish date ship created center centre rate ratio percent pct used "
    "utilisation utilization remaining idle left queue wait notes note comment comments description unit "
    "uom currency per class category code type status".split()  # noqa: SIM905
)


@lru_cache(maxsize=1 << 14)
def fold(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squash(text: str) -> str:
    """Folded, and without spaces or punctuation: "Set-up Cost" is "setupcost"."""
    return re.sub(r"[\W_]+", "", text.lower() if text.isascii() else fold(text))


def _phrases() -> dict[str, tuple[str, int]]:
    found = {}
    for role, ranks in _RANKED.items():
        for rank, phrases in ranks.items():
            found |= {squash(phrase): (role, rank) for phrase in phrases.split(", ")}
    for (phrase, meaning), ending in itertools.product(list(found.items()), _NAME_ENDINGS.split()):
        if meaning[0] in (*NAME_ROLES, "position") and len(phrase + ending) > 4:
            found.setdefault(phrase + ending, meaning)
    for start in ("setup", "changeover"):
        found |= {start + word: ("setup_weight", PLAIN) for word in TIME_WORDS}
        found |= {start + word: ("setup_cost", PLAIN) for word in COST_WORDS}
    return found


PHRASES = _phrases()
