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


def migrated(content: Content) -> Content:
    """Return the content with the slopes that format 2 fitted to its routes moved to `attachment`.

    Format 2 charged the tariff rate on the slope, so a buyer faced (1 + tariff_rate)·slope. An attachment of
    that size leaves every price and flow as it was. A slope that differs from its copy in `fitted_slope` is
    the user's own, and stays.
    """
    if "fitted_slope" not in content.tables.get("routes", {}):
        return content
    routes = ROUTES.completed(content.tables["routes"])
    fitted = routes["slope"] == routes["fitted_slope"]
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
    if not fitted.any():
        return content._replace(tables=tables)
    return content._replace(
        tables=tables,
        format=lowest_format(tables, content.about),
        on_reading=content.on_reading.joined(Messages(notes=(MOVED_TO_ATTACHMENT,))),
    )
