"""The advice, and the fitted curves behind it, as tables."""

import numpy as np
import pandas as pd

from equilibrium.policy.advice import Advice
from equilibrium.reports.advice.met import excused, meaning_of_met, met_in_words
from equilibrium.reports.blocks import Style, Table
from equilibrium.reports.labels import Units, with_unit


def labelled(advice: Advice) -> pd.DataFrame:
    """The regions with a target, a policy or a figure in doubt, highest advice first, named for readers."""
    log = advice.log
    instrument = np.where(log.is_cap, "tax", "subsidy")
    joint = np.where(advice.regions["side"] == "group", "group ", "")
    regions = advice.regions.assign(
        name=log.names, instrument=np.char.add(joint, instrument), is_cap=log.is_cap
    )
    shown = (
        regions["target"].notna()
        | log.targets.has_target
        | advice.facts.doubted_now
        | (regions[["last_policy", "policy"]].fillna(0) != 0).any(axis=1)
    )
    return regions[shown].sort_values("policy", ascending=False, kind="stable")


def advice_table(advice: Advice, units: Units) -> Table:
    headings = {
        "name": "Region",
        "instrument": "Instrument",
        "last_policy": with_unit("In force", units.price),
        "policy": with_unit("Advised", units.price),
        "target": with_unit("Cap or floor", units.quantity),
        "max_price": with_unit("Price ceiling", units.price),
        "observed": with_unit("Last observed", units.quantity),
        "estimate": with_unit("Estimate", units.quantity),
        "expected": with_unit("Expected", units.quantity),
        "expected_low": with_unit("From", units.quantity),
        "expected_high": with_unit("To", units.quantity),
        "met": "Met now",
    }
    frame = labelled(advice).reindex(columns=list(headings))
    if not len(advice.log.observed):
        frame = frame.drop(columns="met")
    elif (words := met_in_words(advice.facts)) is not None:
        frame["met"] = words[frame.index]
    # The estimate is shown where it is the reason that a miss counts as met.
    settings = advice.facts.settings
    if not (advice.sound and len(excused(advice.facts)) and (settings.noise or settings.moving)):
        frame = frame.drop(columns="estimate")
    frame = frame.dropna(axis="columns", how="all")
    note = "Nine times in ten, the quantity reported should lie between From and To." * ("expected" in frame)
    if "met" in frame:
        note += f" {meaning_of_met(advice.facts)}"
    if len(advice.log.members):
        note += " A region's tax or subsidy includes its groups'."
    frame = frame.rename(columns=headings).reset_index(drop=True)
    return Table(f"Advice for round {advice.log.next_round}", frame, f"{caution(advice)} {note}".strip())


def caution(advice: Advice) -> str:
    """Return the words that go with any table or chart of advice that rests on a suspect figure."""
    return "" if advice.sound else "Not sound: this rests on a figure of the log that looks wrong."


def elasticity_table(advice: Advice, units: Units) -> Table:
    """Elasticities where a price is known. Otherwise the responses, which need none."""
    fitted, log = advice.elasticities, advice.log
    known = fitted["elasticity"].notna().any()
    figure = "elasticity" if known else "response"
    typical = fitted["response"].dropna().abs().median() if fitted["response"].notna().any() else np.nan
    step = 1.0 if known or not typical > 0 else 10 ** np.floor(np.log10(0.1 / typical))
    columns = {figure.capitalize(): figure, "From": f"{figure}_low", "To": f"{figure}_high"}
    frame = pd.DataFrame(
        {
            "Region": log.names[: log.count],
            "Curve": np.where(fitted["side"] == "source", "supply", "demand"),
            **{heading: step * fitted[column] for heading, column in columns.items()},
        }
    ).dropna(ignore_index=True)
    if known:
        note = "The per cent change in quantity for 1% more of its own price, with a 90% interval."
        return Table("Fitted elasticities", frame, f"{caution(advice)} {note}".strip())
    note = (
        f"The change in quantity when its own price is {step:g} {units.price or 'per unit'} "
        "higher, with a 90% "
        "interval. Log a price or give a prior to see these as elasticities."
    )
    styles: dict[str, Style] = dict.fromkeys(columns, "share change")
    return Table("Fitted responses", frame, f"{caution(advice)} {note}".strip(), styles=styles)
