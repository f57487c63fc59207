"""Cells whose formula gave no value: it was never worked out, or it ended in an error."""

import re
from collections.abc import Callable, Iterable

from equilibrium.tables.faults import Faults, quoted

NO_STORED_VALUE = "\N{OBJECT REPLACEMENT CHARACTER}"  # The workbook reader puts it before such a formula.
# Errors are spelt in the user's language, and all but a few end in ! or ?. Err:502 is LibreOffice's.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d][\w/.]*[!?]|#(N/[ADB]|NV|NAN|Н/Д|SAKNAS|I/T|YOK|GETTING_DATA)|(Err|Fehler): ?\d{3}"
)


def is_error(text: str) -> bool:
    """Whether the text is how a spreadsheet shows an error, such as #DIV/0!."""
    return bool(_ERROR.fullmatch(text)) and not any(map(str.islower, text[1:] if text[0] == "#" else ""))


def has_no_value(text: str) -> bool:
    return text.startswith(NO_STORED_VALUE) or is_error(text)


def lost_formula(text: str) -> str:
    """The fault, if this text stands for a formula whose value the workbook did not keep."""
    if not text.startswith(NO_STORED_VALUE):
        return ""
    formula = f"the formula {quoted(text[1:])}" if text[2:] else "the cell's formula"
    return (
        f"{formula} has no stored value. Open the workbook in Excel or LibreOffice, recalculate and save it, "
        "or type the value itself."
    )


def check_labels(texts: Iterable[str], place: Callable[[int], str], faults: Faults) -> None:
    """Refuse names and headers that are formulas with no value, and warn of one that is an error.

    Any text may be a name, and a CSV file cannot tell an error from the same text typed.
    """
    errors = []
    for at, text in enumerate(texts):
        if text[:1] in ("#", "E", "F", NO_STORED_VALUE):  # Most names are passed over quickly.
            if fault := lost_formula(text):
                faults.add(f"{place(at)}: {fault}")
            elif is_error(text):
                errors.append((at, text))
    if errors:
        at, text = errors[0]
        faults.warn(
            f"{place(at)}: {quoted(text)} is a spreadsheet's error, and was read as text. Mend the formula, "
            "or type the text itself."
        )
