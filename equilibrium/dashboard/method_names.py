"""The methods' names as a page shows them."""

import re

_TITLES = {
    "auto": "Automatic",
    "bvls": "Exact steps",
    "contraction-d1": "Contraction D1",
    "contraction-d2": "Contraction D2",
    "douglas-rachford": "Douglas–Rachford",
    "orthant-newton": "Orthant Newton",
    "ye-yuan-admm": "Ye–Yuan ADMM",
}


def title_of(method: str) -> str:
    title = _TITLES.get(method) or method.replace("-", " ").capitalize()
    title = re.sub(r"\b(admm|ppa|svd|pd|dp)\b", lambda word: word[0].upper(), title, flags=re.IGNORECASE)
    return title.replace("lagrangian", "Lagrangian").replace("Self adaptive", "Self-adaptive")
