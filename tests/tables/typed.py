"""Three regions as CSV text, to be typed again in other ways."""

from equilibrium.files.scenarios import load_uploads

TEXTS = {
    "sources": "name,base_price,base_quantity,elasticity,max_supply\n"
    "A,10,70,0.5,60\nB,12,40,0.4,\nC,15,5,0.3,\n",
    "markets": "name,base_price,base_quantity,elasticity,min_demand\n"
    "A,10,20,-1,\nB,12,35,-1,\nC,15,60,-1,65\n",
    "routes": "source,A,B,C\nA,0,2,5\nB,3,0,4\nC,6,7,0\n",
    "about": "key,value\nquantity_unit,t\ncurrency,USD\n",
}
LIST = "source,market,cost\nA,A,0\nA,B,2\nA,C,5\nB,A,3\nB,B,0\nB,C,4\nC,A,6\nC,B,7\nC,C,0\n"


def typed(**changes):
    """Each change is a table's whole text, or a pair of old and new."""
    texts = TEXTS | {n: c if isinstance(c, str) else swapped(TEXTS[n], *c) for n, c in changes.items()}
    return load_uploads([(f"{name}.csv", text.encode()) for name, text in texts.items() if text])


def swapped(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def with_column(text, name, *cells):
    """The cells repeat down the table."""
    lines = text.splitlines()
    return "".join(f"{line},{cell}\n" for line, cell in zip(lines, [name, *cells * len(lines)], strict=False))


def assert_read(scenario, *words, like=None):
    """It is the plain scenario, with no warning, and the notes say how it was read."""
    assert scenario.warnings == ()
    assert scenario == (like or typed())
    assert all(word in " ".join(scenario.notes) for word in words), scenario.notes


def only_warning(scenario):
    (warning,) = scenario.warnings
    return warning
