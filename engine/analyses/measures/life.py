"""Measures of a system's life."""

import math
from dataclasses import replace

import numpy as np

from engine.analyses.measures.subject import Subject
from engine.base.arrays import floats
from engine.base.plots import RELIABILITY_AXIS, Axis, Curve
from engine.base.results import Figure, Note, Result, Table
from engine.systems.chances import Chances
from engine.systems.curves import times_at

_B_LIVES = {"b1": 0.01, "b10": 0.10, "b50": 0.50}


def chances_table(title: str, subject: Subject, chances: Chances, first: str = "") -> Table:
    rows = [
        (time, chances.reliability(at), chances.unreliability(at)) for at, time in enumerate(subject.times)
    ]
    return Table(title, (first or subject.time_column, "R(t)", "F(t)"), rows)


def reliability(subject: Subject) -> Result:
    chances = subject.system.at(subject.times)
    values = {"reliability": chances.works, "unreliability": chances.fails}
    result = Result(values, tables=(chances_table("Reliability", subject, chances),))
    if not subject.plots:
        return result
    works, fails = subject.system.at(subject.grid)
    plots = (
        subject.plot("Reliability", RELIABILITY_AXIS, Curve("R(t)", subject.grid, works)),
        subject.plot(
            "Unreliability", Axis("Unreliability F(t)", log=True), Curve("F(t)", subject.grid, fails)
        ),
    )
    return replace(result, plots=plots)


def mttf(subject: Subject) -> Result:
    system, notes = subject.system, []
    if math.isinf(system.mttf):
        fixed = system.tail_index == 0
        why = "a route of fixed reliabilities never wears out" if fixed else "R(t) falls too slowly"
        notes.append(Note(f"The MTTF is infinite, since {why}."))
    figure = Figure("MTTF", system.mttf, subject.unit, "Mean time to failure: the area under R(t).")
    return Result({"mttf": system.mttf}, tuple(notes), (figure,))


def b_lives(subject: Subject) -> Result:
    found = times_at(subject.system.at, floats(list(_B_LIVES.values())), subject.system.lives.span())
    lives = dict(zip(_B_LIVES, found.tolist(), strict=True))
    figures = tuple(
        Figure(f"{key.upper()} life", life, subject.unit, f"The time by which {key[1:]} % have failed.")
        for key, life in lives.items()
    )
    return Result({"b_lives": lives}, figures=figures)


def hazard(subject: Subject) -> Result:
    density, rate = subject.system.density_and_hazard(subject.times)
    labels = (f"Density f(t) (1/{subject.unit})", f"Hazard h(t) (1/{subject.unit})")
    rows = np.column_stack([subject.times, density, rate]).tolist()
    result = Result(
        {"density": density, "hazard": rate}, tables=(Table("Hazard", (subject.time_column, *labels), rows),)
    )
    if not subject.plots:
        return result
    density, rate = subject.system.density_and_hazard(subject.grid)
    plots = (
        subject.plot("Hazard", Axis(labels[1]), Curve("h(t)", subject.grid, rate)),
        subject.plot("Density", Axis(labels[0]), Curve("f(t)", subject.grid, density)),
    )
    return replace(result, plots=plots)


def residual(subject: Subject) -> Result:
    further, title = subject.system.given_survival(subject.age), f"After {subject.when(subject.age)}"
    chances, mean = further(subject.times), subject.system.mean_residual_life(subject.age)
    hint = f"The mean further life of a system that has lasted {subject.when(subject.age)}."
    result = Result(
        {"residual": {"reliability": chances.works, "unreliability": chances.fails, "mean_life": mean}},
        figures=(Figure("Mean residual life", mean, subject.unit, hint),),
        tables=(chances_table(title, subject, chances, f"Further time ({subject.unit})"),),
    )
    if not subject.plots:
        return result
    curves = (
        Curve(
            f"Further life, having lasted {subject.when(subject.age)}",
            subject.grid,
            further(subject.grid).works,
        ),
        Curve("New system", subject.grid, subject.system.at(subject.grid).works, "dashed"),
    )
    return replace(result, plots=(subject.plot(title, RELIABILITY_AXIS, *curves),))
