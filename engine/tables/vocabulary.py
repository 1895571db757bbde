"""The words that the importer knows, in English and French. Data only: extend it freely."""

import re
import unicodedata


def plain(text: str) -> str:
    """Lower-case words without accents or punctuation, so that spellings can be compared."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


def _words(listing: str) -> frozenset[str]:
    return frozenset(plain(word) for word in listing.split(","))


# Headers of state columns, by what a “yes” under them would mean.
FAILURE_HEADERS = _words("failed, failure, fail, event, défaillant, défaillance, panne, événement")
CENSORING_HEADERS = _words(
    "censor, censored, censoring, cens, suspended, suspension, survived, censure, censuré, suspendu"
)
NEUTRAL_HEADERS = _words("state, status, state f or s, f/s, f or s, outcome, result, état, statut, résultat")

ROLE_HEADERS = {
    "time": _words(
        """time, times, t, age, life, lifetime, duration, ttf, time to failure, failure time, test time,
        operating time, running time, run time, state end time, survival time,
        temps, durée, durée de vie, temps de fonctionnement"""
    ),
    "lower": _words("lower, lower bound, lower time, left, borne inférieure"),
    "upper": _words("upper, upper bound, upper time, right, borne supérieure"),
    "state": FAILURE_HEADERS | CENSORING_HEADERS | NEUTRAL_HEADERS,
    "count": _words(
        """count, counts, quantity, qty, freq, frequency, number in state, number of units,
        quantité, qté, nombre, nb, effectif, fréquence"""
    ),
    "entry": _words("entry, entry time, entry age, age at entry, entrée"),
    "removed": _words("removed, withdrawn, withdrawals, retirés, retraits"),
}

UNIT_HEADERS = _words("unit, system, machine, unité, système")
REPAIR_HEADERS = _words("repair, réparation")
DESCRIPTIVE_HEADERS = UNIT_HEADERS | _words(
    """id, unit id, subset id, serial, serial number, serial no, sn, part number, item, sample, specimen,
    batch, lot, group, supplier, site, bench, cause, mode, failure mode, failure cause,
    temperature, temp, voltage, load, stress, stressed, humidity, pressure, speed, current, level,
    n° série, numéro de série, série, échantillon, groupe, fournisseur, banc, mode de défaillance,
    tension, charge, contrainte, humidité, pression, vitesse"""
)
"""Columns known to leave the meaning of a row's time alone."""

TELLING_STEMS = tuple(
    _words(
        """cens, fail, suspen, surviv, trunc, tronq, défaill, status, state, état, count, quantit, qty,
        nombre, number, units, entry, start, début, remov, withdraw, retir, inspect, lower, upper, stop"""
    )
)
"""A word that begins so may change what the rows mean, so it is never passed over."""

TOTAL_WORDS = _words("total, totals, subtotal, sum, mean, average, median, mtbf, mttf, somme, moyenne")

FAILURE_STATES = _words(
    "f, failed, failure, fail, broken, d, défaillant, défaillante, défaillance, panne, en panne, cassé"
)
SURVIVOR_STATES = _words(
    """s, c, suspended, suspension, censored, right censored, survived, survivor, running, working,
    suspendu, censuré, tronqué, survivant, en marche, en service"""
)
YES = _words("yes, y, true, oui, vrai")
NO = _words("no, n, false, non, faux")

OPEN_ENDS = {"lower": ("", "*", "-inf", "-Inf"), "upper": ("", "*", "inf", "Inf", "INF", "∞")}

UNIT_NAMES = {
    "ms": _words("ms, millisecond, milliseconds"),
    "s": _words("s, sec, secs, second, seconds, seconde, secondes"),
    "min": _words("min, mins, mn, minute, minutes"),
    "h": _words("h, hr, hrs, hour, hours, heure, heures"),
    "d": _words("d, day, days, j, jour, jours"),
    "week": _words("wk, week, weeks, semaine, semaines"),
    "month": _words("mo, month, months, mois"),
    "year": _words("y, yr, yrs, year, years, an, ans, année, années"),
    "cycles": _words("cycle, cycles"),
    "km": _words("km, kilometres, kilometers"),
    "miles": _words("mi, mile, miles"),
}

STRESS_WORDS = _words("temperature, temp, voltage, load, stress, stressed, humidity, pressure")
