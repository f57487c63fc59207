"""Spoil good files at random. Each must then be read, or refused with an InputError, and soon.

python -m tests.files.fuzzing [FIRST_SEED COUNT]
"""

import io
import random
import re
import signal
import sys
import traceback
import warnings
import zipfile
from functools import cache
from pathlib import Path

from equilibrium import InputError
from equilibrium.files.field_log import log_bytes, read_parts, template_log
from equilibrium.files.matrices import read_matrix
from equilibrium.files.saving import scenario_bytes
from equilibrium.files.scenarios import load_uploads
from equilibrium.files.trade_data import read_faostat
from tests.files.spreadsheets import as_workbook, as_zip, uploads
from tests.files.test_trade_data import food_balances, producer_prices, trade_matrix
from tests.model import network
from tests.tables.typed import LIST, TEXTS

SECONDS, BYTES = 10, 3 * 10**9  # Of processor time for each file, and of address space.
WORDS = (
    "|0|-1|1e308|1e-320|-999|inf|nan|NA|-|10%|1,5|1.234|2019/20|=1+1|#REF!|'|\"|\0|\ufeff|北京|Total|World|"
    "A|Port|name|country|source|market|to \\ from|cost|tariff (%)|max_supply (kt)|good|unit|USD/t|t|fixed|"
    "format|1|2|#|key|value|freight_fixed|encoding|utf-16|Production|Year|round|[]|{}|null|true|XFD1048576|"
    + "9"
    * 400
).split("|")


def scenario(files):
    """What loads must give its arrays, and come back whole from a file."""
    found = load_uploads(files)
    assert found.economy is not None
    assert found.targets is not None
    try:
        assert load_uploads([("again.zip", scenario_bytes(found, "zip"))]) == found
    except InputError as error:
        raise AssertionError(error) from None


@cache
def samples():
    def csvs(texts):
        return [(f"{name}.csv", text.encode()) for name, text in texts.items()]

    whole, here = load_uploads(network.files()), Path(__file__).parent
    grid = [[None, "x", "y"], ["x", 1, 0.5], ["y", None, 1]]
    headed = {"sources": TEXTS["sources"].replace("\n", "\n,USD/t,t,,t\n", 1), "routes": LIST}
    scenarios = [uploads(encoding="cp1252"), network.files(), csvs(TEXTS), csvs(TEXTS | headed)]
    scenarios += [[(f"a.{kind}", scenario_bytes(whole, kind))] for kind in ("json", "xlsx", "zip")]
    scenarios += [[(file.name, file.read_bytes())] for file in sorted(here.glob("libreoffice/wood.*"))]
    logs = [[(f"a.{kind}", log_bytes(template_log(), kind))] for kind in ("zip", "xlsx")]
    matrices = [
        csvs({"m": TEXTS["routes"]}),
        [("m.xlsx", as_workbook({"m": grid}))],
        [("m.json", b"[[1,2],[3,4]]")],
    ]
    return [
        *((scenario, files) for files in scenarios),
        *((lambda files: read_parts(files[0]).checked().quantity, files) for files in logs),
        *(
            (lambda files: read_matrix(files[0], gaps=len(files[0][1]) % 2, symmetric=True), m)
            for m in matrices
        ),
        (
            lambda files: read_faostat(*files, item="Rice and products", year=2020, price=9),
            [food_balances(), trade_matrix(), producer_prices()],
        ),
    ]


def spoilt(data, draw):
    if data.startswith(b"PK") and draw.random() < 0.9 and zipfile.is_zipfile(io.BytesIO(data)):
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                parts = {name: archive.read(name) for name in archive.namelist()}
        except Exception:  # It is spoilt enough.
            return data
        names = list(parts)
        (name,) = draw.choices(
            names, [1 + 9 * bool(re.search(r"sheet\d|content|Strings|csv", n)) for n in names]
        )
        return as_zip((parts | {name: spoilt(parts[name], draw)}).items())
    words, lines = list(re.finditer(rb'[^,\n"<>:]+|(?<=,)', data)), data.split(b"\n")
    way, at, row = draw.random(), draw.randrange(len(data) + 1), draw.randrange(len(lines))
    if way < 0.6 and words and not data.startswith(b"\xd0\xcf"):
        word = draw.choice(words)
        new = draw.choice(WORDS).encode() if way < 0.45 else draw.choice(words)[0]
        return data[: word.start()] + new + data[word.end() :]
    if way < 0.75 and not data.startswith(b"\xd0\xcf"):
        lines[row : row + 1] = draw.choice([[], [lines[row]] * 2, [b"", lines[row]], [b"," + lines[row]]])
        return b"\n".join(lines)
    return data[:at] if way > 0.97 else data[:at] + draw.randbytes(1) + data[at + 1 :]


def fault(seed):
    """What went wrong with this seed's file, if anything did."""
    draw = random.Random(seed)
    read, files = draw.choice(samples())
    files = list(files)
    at = draw.randrange(len(files))
    for _ in range(draw.choice([1, 1, 2, 3, 6])):
        files[at] = (files[at][0], spoilt(files[at][1], draw))
    try:
        read(files)
    except InputError as error:
        if not isinstance(error.__cause__, MemoryError):
            return None
        return f"seed {seed}: out of memory"
    except (Exception, KeyboardInterrupt):
        return f"seed {seed}: {traceback.format_exc(-2)}"
    return None


def main(first=0, count=10_000):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (BYTES, BYTES))
    signal.signal(signal.SIGVTALRM, signal.default_int_handler)  # No reader catches a KeyboardInterrupt.
    warnings.simplefilter("error")
    faults = 0
    for seed in range(first, first + count):
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
        if found := fault(seed):
            faults += 1
            print(found, flush=True)
    print(f"{count} files, {faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
