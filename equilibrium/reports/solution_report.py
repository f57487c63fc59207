"""What the report of a solution holds, and in what order."""

from collections.abc import Sequence
from dataclasses import replace

from equilibrium.reports import facts, summary, tables
from equilibrium.reports.blocks import Block, Cards, Report, Section, Table, Text
from equilibrium.reports.numbers import count
from equilibrium.results.solution import Solution

# A page has room for more rows than a screen, and the lecture's 50 markets just fit.
MOST_ROWS = 50

MODEL = (
    "Traders buy at sources, pay any tax, freight and tariff, and sell in markets for the consumers' price "
    "plus any subsidy. They ship until no route with room is left with a profit. The policy sought taxes a "
    "source only as much as it takes to hold supply at the cap, and subsidises a market only as much as it "
    "takes to lift deliveries to the floor. Goods are not re-exported, and the markets for other goods are "
    "taken as unchanged."
)


def solution_report(solution: Solution, with_charts: bool = True, with_inputs: bool = True) -> Report:
    scenario = solution.scenario
    solved = facts.has_market(solution)
    sections: dict[str, Sequence[Block]] = {
        "Summary": _summary(solution),
        "Charts": _charts(solution) if solved and with_charts else [],
        "Method": _method(solution),
        "Tables": _tables(solution) if solved else [],
        "Inputs": _inputs(solution, with_inputs),
    }
    return Report(
        scenario.title or "Taxes and subsidies",
        " ".join(scenario.about.get(key, "") for key in ("description", "question")).strip(),
        scenario.about.get("source", ""),
        [Section(title, blocks) for title, blocks in sections.items() if blocks],
    )


def _tables(solution: Solution) -> list[Table]:
    results = [tables.sources(solution), tables.markets(solution), tables.flows(solution)]
    if not facts.is_impossible(solution):
        results.append(tables.welfare(solution))
    if facts.has_policy(solution) and facts.has_baseline(solution):
        results.append(tables.regions(solution))
    if facts.has_baseline(solution):
        results.append(tables.calibration(solution))
    # A sheet or a page may be passed on without the summary, so bad news goes with every table.
    tone, verdict = summary.headline(solution)[:2]
    warning = f"{verdict} " if tone == "bad" else ""
    return [replace(table, note=warning + table.note) for table in results if len(table.data)]


def _summary(solution: Solution) -> list[Block]:
    blocks: list[Block] = [summary.headline(solution), Text(*summary.sentences(solution))]
    if facts.has_market(solution) and not facts.is_impossible(solution):
        blocks += [Cards(summary.cards(solution)), tables.key_figures(solution)]
    return blocks if solution.shortfalls.empty else [*blocks, tables.shortfalls(solution)]


def _charts(solution: Solution) -> list[Block]:
    # Imported late, so that a report without charts does not wait for Plotly.
    from equilibrium.reports import charts

    drawn: list[Block] = []
    if facts.has_policy(solution):
        drawn += [charts.taxes(solution, MOST_ROWS), charts.subsidies(solution, MOST_ROWS)]
    if charts.has_map(solution.scenario):
        drawn.append(charts.flow_map(solution, None if facts.has_policy(solution) else "baseline"))
    for draw in (charts.supplies, charts.deliveries, charts.source_prices, charts.market_prices):
        drawn.append(draw(solution, MOST_ROWS))
    if facts.has_policy(solution) and facts.has_baseline(solution):
        drawn.append(charts.winners(solution))
    drawn += [charts.sankey(solution), charts.flow_matrix(solution)]
    if facts.has_baseline(solution) and len(solution.calibration):
        drawn.append(charts.calibration(solution))
    return drawn


def _method(solution: Solution) -> list[Block]:
    if facts.is_impossible(solution):
        proof = (
            "Before any policy was tried, the most that the routes can carry was set against the caps and "
            "floors. That proved the targets impossible, so no policy was sought."
        )
        return [Text(MODEL, proof)]
    if facts.is_by_hand(solution):
        how = "Here the taxes and subsidies were given by hand, and only the traders' response was computed."
    elif solution.method == "direct":
        how = "The direct method computed market and policy together from the curves, with no policy rounds."
    else:
        how = (
            f"The {solution.method} method saw only the quantities that followed each policy it tried, "
            f"never the curves. It used {count(solution.oracle_calls, 'policy round')}."
        )
    proof = "The checks recompute the conditions of equilibrium from the flows and the policy reported here."
    rounds = [tables.rounds(solution)] if len(solution.rounds) > 1 else []
    return [Text(MODEL, f"{how} {proof}"), tables.checks(solution), *rounds]


def _inputs(solution: Solution, with_tables: bool) -> list[Block]:
    scenario = solution.scenario
    sizes = (
        f"The scenario has {count(len(scenario.source_names), 'source')}, "
        f"{count(len(scenario.market_names), 'market')} and {count(len(scenario.economy.routes), 'route')}."
    )
    if not with_tables:
        return [
            Text(
                f"{sizes} They are in the last sheets of this workbook, so it opens in Pigou as the scenario."
            )
        ]
    about = [
        f"{key.replace('_', ' ').capitalize()}: {value}"
        for key, value in scenario.about.items()
        if key not in ("title", "description", "question", "source", "format")
    ]
    return [Text(sizes, *about), *tables.inputs(scenario)]
