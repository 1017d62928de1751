"""Lasting impairment (PDD), on each traded holding's *buckets*: its lines of like market-to-cost ratio.

A position's book value is net of it. Without the setting there is no bucket, and nothing here runs.
"""

from scr_cli.models.company.kernel.arithmetic import larger, smaller
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.models.company.kernel.records import TINY, Position, Scratch, Terms, Year


@jit
def impair(terms: Terms, positions: Records, buckets: Records, scratch: Scratch, year: Year) -> None:
    """A bucket under the threshold stands at its market value in the books, and any other at its cost."""
    for h in range(len(positions)):
        first, end = terms.positions[h].first_bucket, terms.positions[h].end_bucket
        if first == end:
            continue
        position, book = positions[h], scratch.first
        for i in range(LANES):
            book[i] = 0
        for b in range(first, end):
            bucket = buckets[b]
            for i in range(LANES):
                value, cost = bucket.weight[i] * position.value[i], bucket.cost[i]
                book[i] += value if value < terms.impairment_threshold * cost else cost
        for i in range(LANES):
            year.impairment_charge[i] += position.book[i] - book[i]
            position.book[i] = book[i]


@jit
def follow_trades(terms: Terms, positions: Records, buckets: Records, scratch: Scratch) -> None:
    """Once the year's trades are booked."""
    for h in range(len(positions)):
        own = buckets[terms.positions[h].first_bucket : terms.positions[h].end_bucket]
        if len(own):
            _follow_position(positions[h], own, scratch)


@jit
def _follow_position(position: Position, buckets: Records, scratch: Scratch) -> None:
    """Sales are pro rata, purchases join the last bucket, and gains are realised on the buckets that show one."""
    gains, per_value = scratch.first, scratch.second
    for i in range(LANES):
        gains[i] = 0
        per_value[i] = 1 / (position.value[i] + TINY)
    for b in range(len(buckets)):
        bucket, bought_share = buckets[b], 1.0 if b == len(buckets) - 1 else 0.0
        for i in range(LANES):
            bought = bought_share * position.bought[i]
            value = bucket.weight[i] * (position.value[i] - position.bought[i]) + bought
            bucket.weight[i] = value * per_value[i]
            bucket.cost[i] = bucket.cost[i] * (1 - position.share_sold[i]) + bought
            gains[i] += larger(value - bucket.cost[i], 0.0)
    share_realised = scratch.second
    for i in range(LANES):
        # Where there is no gain, both are rounding errors, and their ratio could be anything.
        share_realised[i] = smaller(position.gains_realised[i] / (gains[i] + TINY), 1.0)
    for b in range(len(buckets)):
        bucket = buckets[b]
        for i in range(LANES):
            gain = larger(bucket.weight[i] * position.value[i] - bucket.cost[i], 0.0)
            bucket.cost[i] += share_realised[i] * gain
