"""Bringing the tables of an earlier format up to date, once, as they are loaded."""

import numpy as np

from equilibrium.model.content import Content, Messages
from equilibrium.model.schema import ROUTES, is_blank, lowest_format

MOVED_TO_ATTACHMENT = (
    "This scenario was calibrated by Pigou 0.2, which kept the routes' fitted slopes under slope and charged "
    "tariff rates on them. They are now under attachment, which bears no duty. Prices and flows stay the "
    "same, and the revenue and surplus under any tariff rate are corrected. If you changed a tariff rate "
    "after that calibration, set it back, calibrate again, and then change it."
)
KEPT_AS_CONGESTION = (
    "Some routes have a slope that differs from the one that Pigou 0.2 fitted. It counts as congestion, "
    "and so bears their tariff rate. If it stands for buyers' attachment, move it to the column attachment."
)


def migrated(content: Content) -> Content:
    """Return the content with the slopes that format 2 fitted to its routes moved to `attachment`.

    Format 2 charged the tariff rate on the slope, so a buyer faced (1 + tariff_rate)·slope. An attachment of
    that size leaves every price and flow as it was. A slope that differs from its copy in `fitted_slope` is
    the user's own, and stays.
    """
    if "fitted_slope" not in content.tables.get("routes", {}):
        return content
    routes = ROUTES.completed(content.tables["routes"])
    # A spreadsheet may have rounded one of the two columns on saving.
    fitted = np.isclose(routes["slope"], routes["fitted_slope"], rtol=1e-3, atol=0.0)
    edited = ~fitted & (routes["fitted_slope"] > 0) & (routes["slope"] > 0)
    is_dutiable = (edited & (ROUTES.filled(routes, "tariff_rate") != 0)).any()
    moved = (1 + ROUTES.filled(routes, "tariff_rate")) * routes["slope"]
    routes |= {
        "slope": np.where(fitted, np.nan, routes["slope"]),
        "attachment": np.where(fitted, ROUTES.filled(routes, "attachment") + moved, routes["attachment"]),
        "fitted_attachment": np.where(fitted, moved, routes["fitted_attachment"]),
    }
    del routes["fitted_slope"]
    tables = content.tables | {
        "routes": {name: cells for name, cells in routes.items() if not is_blank(cells)}
    }
    messages = Messages(
        warnings=(KEPT_AS_CONGESTION,) if is_dutiable else (),
        notes=(MOVED_TO_ATTACHMENT,) if fitted.any() else (),
    )
    return content._replace(
        tables=tables,
        format=lowest_format(tables, content.about) if fitted.any() else content.format,
        on_reading=content.on_reading.joined(messages),
    )
