"""The backtest of the law in use, and of the two that it was made from."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy import special

from scr_cli.market.curve import Curve
from scr_cli.market.history.backtest import Watched, backtest, counts_if_right, measures
from scr_cli.market.history.calibration import Calibration
from scr_cli.market.real_world import RealWorld
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Columns, Ints, from_records, labelled, stacked, take_rows
from scr_cli.store.results import Check, Result

IN_USE = say("in use")
_SIGNIFICANCE = 0.05
_DRAWN = special.ndtr(np.linspace(-3.3, 3.3, 45))
_NAMED = 3


def backtest_result(calibration: Calibration, in_use: RealWorld, curve: Curve) -> Result[None]:
    """The others are `history`, with no judgement, and `config`, which is `market.real_world` with no history."""
    laws = {IN_USE: in_use, "history": calibration.alone().law(calibration.estimates), "config": calibration.own}
    laws = {name: law for name, law in laws.items() if name == IN_USE or law.model_dump() != in_use.model_dump()}
    watched = list(measures(calibration.history))
    rows, counts = [], dict[bytes, Ints]()
    for measure in watched:
        months = measure.moves.months
        if months.tobytes() not in counts:
            counts[months.tobytes()] = counts_if_right(months)
        for name, law in laws.items():
            for outcome in backtest(measure, law, curve, counts[months.tobytes()]):
                row = {"law": name, "factor": measure.factor, "measure": measure.label, "moves": len(months)}
                is_flagged = outcome.is_harmful and outcome.chance < _SIGNIFICANCE
                rows.append(row | asdict(outcome) | {"flagged": is_flagged})
    table = from_records(rows)
    tables = {
        "backtest": table,
        "yearly_moves": stacked([_yearly_moves(measure) for measure in watched]),
        "tails": stacked([tail for measure in watched for tail in _tails(measure, laws, curve)]),
    }
    return Result(None, tables, [_check(take_rows(table, (table["law"] == IN_USE) & table["is_harmful"]))])


def _yearly_moves(measure: Watched) -> Columns:
    moves = {"date": measure.moves.dates, "move": measure.in_plain_units(measure.moves.values)}
    return labelled("measure", measure.label, moves)


def _tails(measure: Watched, laws: Mapping[str, RealWorld], curve: Curve) -> list[Columns]:
    tables = []
    for name, law in laws.items():
        if (moves := measure.quantiles(law, curve, _DRAWN)) is not None:
            own = labelled("law", name, {"probability": _DRAWN, "move": measure.in_plain_units(moves)})
            tables.append(labelled("measure", measure.label, own))
    return tables


def _check(tails: Columns) -> Check:
    """One of many tails may be flagged by chance, so it fails only beyond what their number explains."""
    count, flagged = len(tails["chance"]), np.flatnonzero(tails["flagged"])
    worst_first = flagged[np.argsort(tails["chance"][flagged], kind="stable")]
    texts = [_in_words({name: column[place] for name, column in tails.items()}) for place in worst_first[:_NAMED]]
    detail = join(texts, "; ") or say("no tail is exceeded more often than chance explains, of {count} tested", count)
    passed = bool(tails["chance"].min() >= _SIGNIFICANCE / count)
    check = Check(say("The law in use passes its backtest"), passed, detail)
    return check.unless_unsure(len(flagged) > 0, say("widen that factor's law, or backtest it on a longer history"))


def _in_words(tail: Mapping[str, Any]) -> str:
    found = say(
        "{measure} went beyond {one_in_200:+.2%} in {beyond} of {moves:,} years",
        tail["measure"],
        tail["one_in_200"],
        tail["beyond"],
        tail["moves"],
    )
    return say(
        "{found}, where {expected:.1f} should (a chance of {chance:.1%})", found, tail["expected"], tail["chance"]
    )
