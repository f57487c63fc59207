"""CSV that is safe to open in a spreadsheet, and that reads back exactly."""

import io
import zipfile
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from equilibrium.tables.cells import Cells, spell
from solvers.arrays import Array

# Such text is written after an apostrophe, which the reader takes off. Text that has one gets another.
FORMULA_START = "'*[=+@＝＋＠－-]"


def csv_bytes(frame: pd.DataFrame, *, header: bool = True) -> bytes:
    """The table without its index, in UTF-8, with the mark that Excel needs if it goes beyond ASCII."""
    lines = [",".join(_fields(Cells.of_values(map(str, frame.columns))).to_pylist())] if header else []
    if frame.size:
        columns = [_fields(Cells.of_series(series)) for _, series in frame.items()]
        lines += _lines(columns)
    text = "".join(f"{line}\n" for line in lines)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def zip_bytes(members: Mapping[str, bytes]) -> bytes:
    """A zip whose bytes depend on its content alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED, compresslevel=3)
    return buffer.getvalue()


def _lines(columns: Sequence[pa.Array]) -> list[str]:
    return pc.binary_join_element_wise(*columns, ",").to_pylist()


def _spelt(numbers: Array) -> pa.Array:
    """Arrow is quick, and spells numbers as the rest of Pigou does, but for the very large and small."""
    text = pa.array(numbers, from_pandas=True).cast(pa.string())
    extreme = (np.abs(numbers) >= 1e9) | ((np.abs(numbers) < 1e-4) & (numbers != 0))
    return pc.replace_with_mask(text, extreme, pa.array(list(map(spell, numbers[extreme])), pa.string()))


def _fields(cells: Cells) -> pa.Array:
    numbers = _spelt(cells.typed_numbers())
    if cells.text is None:
        return numbers.fill_null("")
    text = pc.replace_substring_regex(cells.text, f"^({FORMULA_START})", r"'\1", max_replacements=1)
    # Semicolons and tabs are quoted too: some spreadsheets split on them, and would find a formula after one.
    wrapped = pc.binary_join_element_wise('"', pc.replace_substring(text, '"', '""'), '"', "")
    text = pc.if_else(pc.match_substring_regex(text, '[,;|"\t\r\n]'), wrapped, text)
    return pc.coalesce(text, numbers, "")
