"""Each country's production, use and trade, from the chosen records."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from equilibrium.files.trade_data import areas
from equilibrium.files.trade_data.flows import reconcile_mirrors, trace_re_exports
from equilibrium.files.trade_data.selection import QUANTITIES
from equilibrium.tables.faults import Faults, quoted
from equilibrium.wording import listing
from solvers.arrays import Array, Mask

_DISAGREEMENT = 0.1  # As a share of the larger report.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Accounts:
    """`countries` has production, use, price, lat and lon by name. `flows` has home sales on its diagonal."""

    countries: pd.DataFrame
    flows: Array | None


def draw_up(records: pd.DataFrame, mirror: str, unit: str, faults: Faults) -> Accounts:
    records = _checked(records.sort_values("is_trade", kind="stable"), faults)
    names = pd.Index([name for name in dict.fromkeys([*records["area"], *records["partner"]]) if name])
    balances, trade = records[~records["is_trade"]], records[records["is_trade"]]
    sheet = balances.pivot(index="area", columns="element", values="value")
    sheet = sheet.reindex(index=names, columns=[*QUANTITIES, "price", "lat", "lon"]).astype(float)
    listed = sheet[list(QUANTITIES)].notna().any(axis=1).to_numpy()
    production = sheet["production"].fillna(0).to_numpy()
    flows, home = _flows(trade, names, mirror, unit, faults)
    if (derived := sheet["use"].isna() & listed).any():
        imports = sheet["imports"].fillna(pd.Series(flows.sum(axis=0), names))
        exports = sheet["exports"].fillna(pd.Series(flows.sum(axis=1), names))
        sheet["use"] = sheet["use"].where(~derived, (production + imports - exports).clip(lower=0))
        faults.note(f"The use of {listing(names[derived])} is production plus imports less exports.")
    if not (flows.any() or home.any()):
        faults.warn(
            "There are no flows between countries for this item and year, so calibration will estimate them."
        )
        return Accounts(sheet.fillna({"production": 0, "use": 0}), None)

    if flows.sum() > 3 * production.sum() or 0 < flows.sum() < 1e-3 * production.sum():
        faults.warn(
            f"The flows add up to {flows.sum():,.0f} {unit}, and production to {production.sum():,.0f} "
            f"{unit}. Check the units of both."
        )
    flows = _from_origins(flows, production, listed, names, unit, faults)
    exported, imported = flows.sum(axis=1), flows.sum(axis=0)
    if (absent := ~listed & (exported + imported > 0)).any():
        faults.warn(
            f"There is no balance for {listing(names[absent], most=20)}, so exports stand for production and "
            "imports for use. If that is another spelling of a name in the balances, make the two the same."
        )
    use = sheet["use"].fillna(0).to_numpy()
    production, use = (
        np.where(production > 0, production, exported + home),
        np.where(use > 0, use, imported + home),
    )
    left = np.where(production - exported > _ROUNDING * production, production - exported, 0)
    np.fill_diagonal(flows, np.where(home > 0, home, left) * (use > 0))
    return Accounts(sheet.assign(production=production, use=use), flows)


def _checked(records: pd.DataFrame, faults: Faults) -> pd.DataFrame:
    """One figure for each area, partner and element, with one spelling for each country."""
    spelling = areas.spellings(dict.fromkeys([*records["area"], *records["partner"]]))
    if respelt := [f"{quoted(name)} as {quoted(first)}" for name, first in spelling.items() if name != first]:
        faults.note(f"Names of the same country were read as one: {listing(respelt)}.")
    records = records.assign(area=records["area"].map(spelling), partner=records["partner"].map(spelling))
    figure = ["area", "partner", "element"]
    added = records["is_trade"] & ~records["reported"]
    # Overlapping downloads repeat their figures. A plain list may have a row for each month or port.
    records = records[
        (added & ~records.duplicated([*figure, "value", "row"])) | ~records.duplicated([*figure, "value"])
    ]
    repeated, added = records.duplicated(figure), added[records.index]

    def place(at: int) -> str:
        row = records.iloc[at]
        what = row["element"].replace("_", " ")
        return f"{row['label']}, row {row['row']}: the {what} of {quoted(row['area'])}"

    negative = (records["value"] < 0) & ~records["element"].isin(["lat", "lon", "use"])
    faults.each(negative.to_numpy(), lambda at: f"{place(at)} is negative. Leave a missing figure blank.")
    faults.each(
        np.isinf(records["value"].to_numpy()), lambda at: f"{place(at)} is infinite. Write the figure."
    )
    faults.each(
        (repeated & ~added).to_numpy(), lambda at: f"{place(at)} differs from an earlier row's. Keep one."
    )
    faults.stop()
    if repeated.any():
        faults.warn(
            f"{place(int(repeated.argmax()))} repeat an earlier pair of countries. Such rows were added up."
        )
    if (below := (records["element"] == "use") & (records["value"] < 0)).any():
        faults.warn(f"The use of {listing(records['area'][below])} is negative, and was taken as not given.")
    return records[~below]


def _flows(
    trade: pd.DataFrame, names: pd.Index, mirror: str, unit: str, faults: Faults
) -> tuple[Array, Array]:
    """The flows between countries, and the home sales that a plain list gives."""

    def matrix(rows: pd.DataFrame) -> Array:
        found = np.zeros((len(names), len(names)))
        np.add.at(found, (names.get_indexer(rows["area"]), names.get_indexer(rows["partner"])), rows["value"])
        return found

    own = trade["area"] == trade["partner"]
    if (returned := own & trade["reported"]).any():
        faults.note(f"Trade of {listing(dict.fromkeys(trade['area'][returned]))} with itself was left out.")
    sold, bought = (matrix(trade[~own & (trade["element"] == element)]) for element in ("exports", "imports"))
    bought = bought.T
    gaps = np.where((sold > 0) & (bought > 0), np.abs(sold - bought), 0)
    if count := int((gaps > _DISAGREEMENT * np.maximum(sold, bought)).sum()):
        pair = np.unravel_index(gaps.argmax(), gaps.shape)
        faults.note(
            f"Exporter and importer disagree by over {_DISAGREEMENT:.0%} on {count:,} of the flows, most on "
            f"{names[pair[0]]} to {names[pair[1]]}: {sold[pair]:,.0f} against {bought[pair]:,.0f} {unit}. "
            f"The {mirror} figure was taken."
        )
    return reconcile_mirrors(sold, bought, mirror), matrix(trade[own & ~trade["reported"]]).diagonal()


def _from_origins(
    flows: Array, production: Array, listed: Mask, names: pd.Index, unit: str, faults: Faults
) -> Array:
    traced, passed_on = trace_re_exports(flows, production, listed)
    if passed_on.any():
        largest = names[np.argsort(-passed_on)[: np.count_nonzero(passed_on)]]
        faults.note(
            f"Exports exceed production in {listing(largest)}. The excess, {passed_on.sum():,.0f} {unit} in "
            "all, was taken for re-exports, and counted as going straight from their suppliers to their "
            "buyers."
        )
        # Sharing out makes specks of trade between every supplier and every buyer.
        traced[traced < np.where(flows > 0, _ROUNDING * flows, flows[flows > 0].min())] = 0
    return traced
