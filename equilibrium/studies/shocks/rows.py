"""The names by which a setting picks the rows of each table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.studies.shocks.parameters import Parameter
from equilibrium.studies.shocks.parser import FIELDS, Choices
from solvers.arrays import Indices, Mask

if TYPE_CHECKING:  # Workers import this module, and should not wait for pandas.
    from equilibrium.model.scenario import Scenario


class Labels(NamedTuple):
    """Row i is called `names[at[i]]`."""

    choices: Choices
    names: Sequence[str]
    at: Indices

    @classmethod
    def of(cls, noun: str, names: Sequence[str]) -> "Labels":
        return cls(Choices(noun, [name for name in names if name]), names, np.arange(len(names)))

    def among(self, chosen: Sequence[str]) -> Mask:
        wanted = set(chosen)
        return np.array([name in wanted for name in self.names], bool)[self.at]


def labels(scenario: "Scenario", table: str) -> dict[str, Labels]:
    """By the word that goes before them in a setting. A word that tells no rows apart here is left out."""
    economy = scenario.economy
    nodes, routes, places = economy.nodes, economy.routes, scenario.place_names

    def goods(node: Indices) -> dict[str, Labels]:
        names = scenario.good_names
        return {"of": Labels(Choices("goods", names), names, nodes.good[node])} if any(names) else {}

    def ends(noun: str, names: Sequence[str], node: Indices) -> Labels:
        hubs = scenario.hub_names
        return Labels(Choices(noun + " and hubs" * bool(hubs), [*names, *hubs]), places, nodes.place[node])

    match table:
        case "sources":
            return goods(economy.source_node) | {"in": Labels.of(table, scenario.source_names)}
        case "markets":
            return goods(economy.market_node) | {"in": Labels.of(table, scenario.market_names)}
        case "routes":
            ways = scenario.route_via.tolist() if scenario.format > 1 else []
            return goods(routes.origin) | {
                "from": ends("sources", scenario.source_names, routes.origin),
                "to": ends("markets", scenario.market_names, routes.destination),
                **({"via": Labels.of("ways", ways)} if any(ways) else {}),
            }
        case "processes":
            return {
                "of": Labels.of(table, scenario.process_names),
                "in": Labels.of("hubs", scenario.process_hubs),
            }
        case "quotas":
            return {"of": Labels.of(table, scenario.quota_names)}
        case "groups":
            return {"of": Labels.of(table, scenario.group_names)}
    return {}


def vocabulary(scenario: "Scenario", parameter: Parameter) -> dict[str, Choices]:
    """The words that may follow a parameter, and the names that may follow each."""
    found: dict[str, Choices] = {}
    for table in parameter.tables:
        for word, (choices, _, _) in parameter_labels(scenario, parameter, table).items():
            if word in found and choices.names and word == "in":
                noun = "regions" if table == "markets" else f"{found[word].noun} and groups"
                found[word] = Choices(noun, [*found[word].names, *choices.names])
            found.setdefault(word, choices)
    if (table := parameter.tables[0]) in ("processes", "quotas", "groups") and not found["of"].names:
        raise InputError(f"This scenario has no {table}. Add a {table} table, or choose another setting.")
    return {word: found[word] for word in FIELDS if word in found}


def parameter_labels(scenario: "Scenario", parameter: Parameter, table: str) -> dict[str, Labels]:
    """A parameter that covers regions and groups names both after `in`."""
    found = labels(scenario, table)
    return {"in": found["of"]} if table == "groups" and len(parameter.tables) > 1 else found
