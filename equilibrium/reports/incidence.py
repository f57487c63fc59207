"""Who gains, who loses and which treasury pays: the incidence of a change.

`changes` has a row for each region, with the columns of `Solution.regions`.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Table
from equilibrium.reports.labels import with_unit
from equilibrium.reports.numbers import about, count
from solvers.names import listing

PARTIES = {
    "producer_surplus": "producers",
    "consumer_surplus": "consumers",
    "process_rents": "processors",
    "quota_rents": "quota holders",
    "route_rents": "traders",
}
RECEIPTS = ("tax_revenue", "tariff_revenue", "quota_revenue")
# A stake under this share of the largest is not worth a reader's time.
SLIGHT = 1e-3


class Stake(NamedTuple):
    who: str
    change: float


def stakes(changes: pd.DataFrame) -> tuple[list[Stake], list[Stake]]:
    """The private parties that gain and those that lose, each with the largest first."""
    keys = [key for key in PARTIES if key in changes]
    figures, names = changes[keys].to_numpy(dtype=float).ravel(), changes["name"].tolist()
    found = [
        Stake(f"{PARTIES[keys[at % len(keys)]]} in {names[at // len(keys)]}", figures[at])
        for at in _notable(figures)
    ]
    return [stake for stake in found if stake.change > 0], [stake for stake in found if stake.change < 0]


def winners(changes: pd.DataFrame, money: str, most: int = 2) -> str:
    """One sentence that names the largest winners and losers."""
    clauses = [
        f"the largest {noun} are " + listing(f"{who} ({_size(change, money)})" for who, change in side[:most])
        for noun, side in zip(("winners", "losers"), stakes(changes), strict=True)
        if side
    ]
    return f"T{'; '.join(clauses)[1:]}." if clauses else ""


def spread(changes: pd.DataFrame) -> str:
    """In how many regions each side of the market gains and loses, which a total would hide."""
    sentences = []
    for key in ("consumer_surplus", "producer_surplus"):
        figures = changes[key].to_numpy(dtype=float)
        gain, lose = int((figures > 0).sum()), int((figures < 0).sum())
        if gain and lose:
            sentences.append(f"gain in {count(gain, 'region')} and lose in {lose:,}")
        elif gain or lose:
            sentences.append(f"{'gain' if gain else 'lose'} in {count(gain or lose, 'region')}")
        else:
            continue
        sentences[-1] = f"{PARTIES[key].capitalize()} {sentences[-1]}."
    return " ".join(sentences)


def budgets(changes: pd.DataFrame, money: str, most: int = 3) -> str:
    """One sentence on each region's own treasury. Treasuries are not added up."""
    net, names = changes["net_budget"].to_numpy(dtype=float), changes["name"].tolist()
    clauses = []
    for verb, sign in (("loses", -1), ("gains", 1)):
        rows = [at for at in _notable(net) if sign * net[at] > 0]
        parts = [f"{_size(net[at], money)} in {names[at]}" for at in rows[:most]]
        rest = [f"less in {count(len(rows) - most, 'other region')}"] if len(rows) > most else []
        clauses += [f"{verb} {listing(parts + rest)}"] if rows else []
    return f"The treasury {'; it '.join(clauses)}." if clauses else ""


def stakes_table(changes: pd.DataFrame, money: str, most: int = 3) -> Table:
    """The few largest gains and losses, rounded."""
    gains, losses = stakes(changes)
    rows = [(who[0].upper() + who[1:], change) for who, change in gains[:most] + losses[:most][::-1]]
    return _rough_table("Who gains and who loses", rows, ["Who", with_unit("Change", money)], spread(changes))


def treasuries_table(changes: pd.DataFrame, money: str, most: int = 6) -> Table:
    """The treasuries with the most at stake, the worst off first."""
    receipts = changes[[key for key in RECEIPTS if key in changes]].to_numpy(dtype=float).sum(axis=1)
    spending, net = (changes[key].to_numpy(dtype=float) for key in ("subsidy_cost", "net_budget"))
    affected = _notable(np.abs(receipts) + np.abs(spending))
    rows = [
        (changes["name"].iloc[at], receipts[at], spending[at], net[at])
        for at in sorted(affected[:most], key=net.__getitem__)
    ]
    cut = f" The {most} largest of {len(affected):,} are shown." if len(affected) > most else ""
    headings = ["Treasury", "Revenue", "Subsidies", "Net"]
    return _rough_table(
        "Cost by treasury", rows, headings, f"Each figure is a change{money and f', in {money}'}.{cut}"
    )


def _rough_table(title: str, rows: list, headings: list[str], note: str) -> Table:
    data = pd.DataFrame(rows, columns=headings)
    return Table(title, data, note, styles=dict.fromkeys(headings[1:], "rough change"))


def _notable(figures: np.ndarray) -> list[int]:
    """The positions of the figures that are not slight, largest first."""
    sizes = np.abs(np.where(np.isnan(figures), 0.0, figures))
    least = SLIGHT * sizes[np.isfinite(sizes)].max(initial=0.0)
    return np.argsort(-sizes, kind="stable")[: (sizes > least).sum()].tolist()


def _size(change: float, money: str) -> str:
    return about(abs(change), money) if np.isfinite(change) else "without limit"
