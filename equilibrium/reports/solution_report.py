"""What the report of a solution holds, and in what order."""

from collections.abc import Sequence
from dataclasses import replace

from equilibrium.model.scenario import Scenario
from equilibrium.reports import budget, edits, facts, incidence, network_tables, summary, tables
from equilibrium.reports.blocks import Block, Cards, Chart, Report, Section, Table, Text
from equilibrium.reports.names import titled
from equilibrium.reports.notes import why_direct
from equilibrium.reports.numbers import count
from equilibrium.results.solution import Solution
from equilibrium.wording import listing

# A page has room for more rows than a screen, and the lecture's 50 markets just fit.
MOST_ROWS = 50
MOST_GOODS = 20
SHEET_ROWS = 15

TRADERS = (
    "Traders buy at sources, pay any tax, freight and tariff, and sell in markets for the consumers' price "
    "plus any subsidy. They ship until no route with room is left with a profit. The policy sought taxes a "
    "source only as much as it takes to hold supply at the cap, and subsidises a market only as much as it "
    "takes to lift deliveries to the floor."
)


def solution_report(
    solution: Solution, original: Scenario | None = None, *, for_sheets: bool = False
) -> Report:
    """`original` is the scenario that this one was edited from. A workbook has few charts, and no inputs."""
    scenario, solved = solution.scenario, facts.has_market(solution)
    sections = [Section("Summary", overview(solution))]
    if solved:
        sections += [Section("Charts", _for_sheets(solution))] if for_sheets else _charts(solution)
    sections += [
        Section("Method", _method(solution)),
        Section("Tables", _tables(solution) if solved else []),
        Section("Inputs", _inputs(scenario, original, not for_sheets)),
    ]
    shown = [section for section in sections if section.blocks]
    return Report(*edits.heading(scenario, original), scenario.about.get("source", ""), shown)


def overview(solution: Solution) -> list[Block]:
    """The verdict, the story and the tables that sum it up, bad news first."""
    story = " ".join(summary.answer(solution)), " ".join(summary.details(solution))
    blocks: list[Block] = [summary.headline(solution), Text(*filter(None, story))]
    figures = [tables.shortfalls(solution)]
    if facts.has_market(solution) and not facts.is_impossible(solution):
        blocks.append(Cards(summary.cards(solution)))
        figures += [budget.table(solution)] if solution.rationing else []
        figures += [
            network_tables.groups(solution),
            network_tables.goods(solution),
            tables.key_figures(solution),
        ]
    return [*blocks, *(table for table in figures if len(table.data))]


def _tables(solution: Solution) -> list[Table]:
    results = [tables.sources(solution), tables.markets(solution), tables.flows(solution)]
    results += [
        network_tables.hubs(solution),
        network_tables.processes(solution),
        network_tables.quotas(solution),
    ]
    if not facts.is_impossible(solution):
        results.append(tables.welfare(solution))
    if facts.has_policy(solution) and facts.has_baseline(solution):
        changes = facts.regions(solution)
        results.append(incidence.treasuries_table(changes, solution.scenario.currency, len(changes)))
        results += [tables.regions(solution, good) for good in [None, *facts.goods(solution)[:MOST_GOODS]]]
    if facts.has_baseline(solution):
        results.append(tables.calibration(solution))
    # A sheet or a page may be passed on without the summary, so bad news goes with every table.
    verdict = summary.headline(solution)
    warning = {"bad": f"{verdict.text} ", "warning": "See the warnings in the summary. "}.get(
        verdict.tone, ""
    )
    return [replace(table, note=warning + table.note) for table in results if len(table.data)]


def _charts(solution: Solution) -> list[Section]:
    # Imported late, so that a report without charts does not wait for Plotly.
    from equilibrium.reports import charts

    goods = facts.goods(solution)
    whole = [
        charts.goods(solution),
        charts.processing(solution),
        charts.groups(solution),
        charts.quotas(solution),
    ]
    if goods and facts.has_policy(solution):
        whole.append(charts.winners(solution))
    if not goods:
        return [Section("Charts", _of_good(solution, None) + _drawn(whole))]
    return [
        Section("Charts", _drawn(whole)),
        *(
            Section(titled("Charts", good), _drawn(_of_good(solution, good)), folded=at > 0)
            for at, good in enumerate(goods[:MOST_GOODS])
        ),
    ]


def _of_good(solution: Solution, good: str | None) -> list[Chart]:
    from equilibrium.reports import charts

    drawn, changed = [], facts.has_policy(solution)
    if changed or facts.has_policy_in_force(solution.scenario):
        drawn += [
            charts.taxes(solution, MOST_ROWS, good=good),
            charts.subsidies(solution, MOST_ROWS, good=good),
        ]
    if charts.has_map(solution.scenario):
        drawn.append(charts.flow_map(solution, None if changed else "baseline", good=good))
    for draw in (charts.supplies, charts.deliveries, charts.source_prices, charts.market_prices):
        drawn.append(draw(solution, MOST_ROWS, good=good))
    if changed and facts.has_baseline(solution):
        drawn.append(charts.winners(solution, good=good))
    drawn += [charts.sankey(solution, good=good), charts.flow_matrix(solution, good=good)]
    if facts.has_baseline(solution) and len(solution.calibration):
        drawn.append(charts.calibration(solution, good=good))
    return drawn


def _for_sheets(solution: Solution) -> list[Chart]:
    from equilibrium.reports import charts

    rows = (charts.policy, charts.winners, charts.supplies, charts.deliveries)
    return _drawn([charts.goods(solution), *(draw(solution, SHEET_ROWS) for draw in rows)])


def _drawn(charts: Sequence[Chart]) -> list[Chart]:
    return [chart for chart in charts if chart.spec["data"]]


def _model(scenario: Scenario) -> str:
    economy, told = scenario.economy, [TRADERS]
    told.append("Goods may pass through hubs." if scenario.hub_names else "Goods are not re-exported.")
    if economy.processes:
        told.append("A process runs until one more unit would not pay, or until it is at its capacity.")
    if economy.quotas:
        told.append("Routes that share a full quota pay its rent.")
    if scenario.group_names:
        told.append("A group has one tax or subsidy, which each member bears in proportion to its weight.")
    return " ".join([*told, "The markets for other goods are taken as unchanged."])


def _method(solution: Solution) -> list[Block]:
    model = _model(solution.scenario)
    if facts.is_impossible(solution):
        proof = (
            "The most that the network can supply and carry was set against the caps and floors. That proved "
            "the targets impossible."
        )
        return [Text(model, proof)]
    if facts.is_by_hand(solution):
        how = "Here the taxes and subsidies were given by hand, and only the traders' response was computed."
    elif solution.method == "direct":
        how = why_direct(solution) or (
            "The direct method computed market and policy together from the curves, with no policy rounds."
        )
    else:
        seen = "quantities and prices" if solution.markets["max_price"].notna().any() else "quantities"
        how = (
            f"The {solution.method} method saw only the {seen} that followed each policy it tried, never the "
            f"curves. It used {count(solution.oracle_calls, 'policy round')}."
        )
    proof = "The checks recompute the conditions of equilibrium from the flows and the policy reported here."
    rounds = [tables.rounds(solution)] if len(solution.rounds) > 1 else []
    return [Text(model, f"{how} {proof}"), tables.checks(solution), *rounds]


def _inputs(scenario: Scenario, original: Scenario | None, with_tables: bool) -> list[Block]:
    economy = scenario.economy
    sizes = [
        count(len(part), *nouns)
        for part, *nouns in (
            (scenario.good_names[1:] and scenario.good_names, "good"),
            (economy.supply, "source"),
            (economy.demand, "market"),
            (scenario.hub_names, "hub"),
            (economy.processes, "process", "processes"),
            (economy.routes, "route"),
        )
        if len(part)
    ]
    told = f"The scenario has {listing(sizes)}."
    if not with_tables:
        return [
            Text(
                f"{told} They are in the last sheets of this workbook, so it opens in Pigou as the scenario."
            )
        ]
    about = [
        f"{key.replace('_', ' ').capitalize()}: {value}"
        for key, value in {**scenario.about, "assumptions": edits.assumptions(scenario, original)}.items()
        if value and key not in ("title", "description", "question", "source", "format")
    ]
    return [Text(told, *about), *tables.inputs(scenario)]
