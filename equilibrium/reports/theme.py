"""The colours of every chart and report.

They are mid-tones near Okabe and Ito's palette for colour-blind readers, so each stands out on a light
page, on a dark one and on paper. Charts leave text colour and background to the page that shows them.
"""

TAX = "#D97400"
SUBSIDY = "#2585D0"

BASELINE = "#868C96"
POLICY = "#0E9A7E"
BOUND = "#767C87"

GAIN = POLICY
LOSS = "#C9498B"

# For what brings its own background, such as a button or a sheet.
INK, SOFT_INK, WASH = "#22262E", "#5B626E", "#F2F4F6"

# For lines and bars that are neither a tax nor a subsidy, so it holds neither's colour.
SERIES = (POLICY, "#8A63D2", "#A98B00", LOSS, BASELINE, "#A5664A", "#5C9A2E", "#4F8F9F")
# Lines can coincide, and then only a gap in the upper one shows the lower.
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def series_line(at: int) -> dict[str, object]:
    """The style of line number `at` among several."""
    return {"color": SERIES[at % len(SERIES)], "dash": DASHES[at % len(DASHES)], "width": 2}


def fade(colour: str, alpha: float) -> str:
    """A colour of the form #RRGGBB, made see-through so that it suits any background."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{alpha})"


GRID = fade(BASELINE, 0.2)
CLEAR = "rgba(0,0,0,0)"
