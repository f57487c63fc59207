"""A report as plain text for the terminal."""

import textwrap
import unicodedata

import numpy as np

from equilibrium.model.scenario import Scenario
from equilibrium.reports import edits, facts, network_tables, summary, tables
from equilibrium.reports.blocks import Block, Cards, Headline, Report, Section, Table, Text
from equilibrium.reports.facts import Side
from equilibrium.reports.labels import split_unit
from equilibrium.reports.solution_report import overview
from equilibrium.results.solution import Solution

WIDTH = 100
MOST_ROWS = 15
# Our own symbols, in a form that any terminal shows and any spreadsheet reads.
_ASCII = str.maketrans({"−": "-", "–": "-", "∞": "inf"})


def solution_text(solution: Solution, original: Scenario | None = None, *, asides: bool = True) -> str:
    """The summary, and the regions with the highest taxes and subsidies. `asides` are warnings and notes."""
    verdict = summary.headline(solution)
    shown: list[Block] = [verdict if asides else Headline(verdict.tone, verdict.text)]
    shown += [block for block in overview(solution) if not isinstance(block, Headline | Cards)]
    if not facts.is_impossible(solution) and facts.has_market(solution):
        more = [*(_leaders(solution, side) for side in facts.SIDES), network_tables.quotas(solution)]
        shown += [table for table in more if len(table.data)]
    scenario = solution.scenario
    title, changed = (
        edits.heading(scenario, original) if edits.edits(scenario, original) else (scenario.title, "")
    )
    return to_text(Report(title, changed, "", [Section("", shown)]))


def to_text(report: Report) -> str:
    """A chart appears as its data."""
    parts = [_underlined(report.title, "="), _wrapped(report.subtitle)]
    for section in report.sections:
        parts += [_underlined(section.title, "-"), *map(_block, section.blocks)]
    parts.append(_wrapped(report.source and f"Data source: {report.source}"))
    return "\n\n".join(filter(None, parts))


def table_text(table: Table, most: int = MOST_ROWS) -> str:
    """The first rows in aligned columns, each unit under its heading."""
    columns = []
    for heading, cells, numeric in zip(table.data.columns, table.cells(most), table.numeric, strict=True):
        words, unit = split_unit(_printable(str(heading)))
        units = [f"({unit})"] if unit else []
        texts = [cell.translate(_ASCII) if numeric else _printable(cell) for cell in cells]
        width = max(map(_width, [*words.split(), *units, *texts, "-" * min(len(words), 10)]))
        columns.append((textwrap.wrap(words, width) + units, texts, width, numeric))
    depth = max(len(heading) for heading, *_ in columns)
    padded = [
        [
            _padded(text, width, numeric)
            for text in [*[""] * (depth - len(heading)), *heading, "-" * width, *texts]
        ]
        for heading, texts, width, numeric in columns
    ]
    lines = [_printable(table.title), *("  ".join(row).rstrip() for row in zip(*padded, strict=True))]
    if len(table.data) > most:
        lines.append(f"... and {len(table.data) - most:,} more")
    return "\n".join(lines)


def _leaders(solution: Solution, side: Side) -> Table:
    regions = side.table(solution)
    columns = [name for name in tables.side_columns(side, regions) if name != side.ceiling]
    rise = regions[side.change]
    if facts.goods(solution):  # Their units differ, so the rise is ranked as a share of the price.
        rise = rise / (regions["price"].abs() + rise.abs())
    frame = regions[columns].iloc[np.argsort(-rise.fillna(0).to_numpy(), kind="stable")]
    first = "largest rise in" if facts.goods(solution) or regions[side.in_force].any() else "highest"
    title = f"{side.noun.capitalize()}s" + (f", {first} {side.instrument} first" if rise.any() else "")
    return tables.of_goods(title, frame, solution.scenario, None, name=side.noun.capitalize())


def _block(block: Block) -> str:
    if isinstance(block, Headline):
        return "\n\n".join(map(_wrapped, [block.text, *block.asides]))
    if isinstance(block, Text):
        return "\n\n".join(map(_wrapped, block.paragraphs))
    if isinstance(block, Cards):
        return "\n".join(_wrapped(card.sentence) for card in block.cards)
    return table_text(block)


def _wrapped(text: str) -> str:
    return textwrap.fill(_printable(text).replace("−", "-").replace("×", "x"), WIDTH, break_on_hyphens=False)


def _underlined(title: str, rule: str) -> str:
    title = _printable(title)
    return title and f"{title}\n{rule * min(_width(title), WIDTH)}"


def _printable(text: str) -> str:
    """A control character in a name would break the table, or be obeyed by the terminal."""
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)


def _width(text: str) -> int:
    """In terminal cells: 北 takes two, and a combining accent none."""
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)


def _padded(text: str, width: int, right: bool) -> str:
    gap = " " * (width - _width(text))
    return gap + text if right else text + gap
