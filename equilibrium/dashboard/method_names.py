"""The methods' names as a page shows them."""

_TITLES = {"auto": "Automatic", "contraction-d1": "Contraction D1", "contraction-d2": "Contraction D2"}


def title_of(method: str) -> str:
    return _TITLES.get(method) or method.replace("-", " ").capitalize()
