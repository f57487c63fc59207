"""Reading a scenario's tables in one format, from each table alone to all of them together."""

from collections.abc import Collection, Mapping, Sequence

from equilibrium.model.content import Content, index_sets
from equilibrium.model.freight import cost_by_distance, routes_by_distance
from equilibrium.model.schema import (
    ABOUT_NUMBERS,
    FREIGHT,
    NEWEST_FORMAT,
    SCHEMA,
    SCHEMAS,
    Columns,
    lowest_format,
)
from equilibrium.model.sets import SIDES, Sets, distinct
from equilibrium.tables.checks import freight, goods, groups, processes, regions, routes, set_aside
from equilibrium.tables.checks.about import About, check_about
from equilibrium.tables.checks.columns import own_columns
from equilibrium.tables.checks.cost_matrix import CostMatrix
from equilibrium.tables.checks.finding import find_tables
from equilibrium.tables.checks.placeholders import check_free_routes
from equilibrium.tables.checks.rows import Rows, names_in
from equilibrium.tables.checks.units import check_units
from equilibrium.tables.faults import Faults
from equilibrium.tables.migration import migrated
from equilibrium.tables.notation import Mark
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.sheet import Sheet
from equilibrium.wording import listing

_HOW_TO_STATE = ", or add the key decimal, with the value point or comma, to the about table"


class Reading:
    """The tables in the format that `about` states, or else in the newest, less what is the user's own.

    `own` are columns and keys, by table and name, that are known to be the user's. In `files`, a sheet may
    have a later table's name by chance.
    """

    def __init__(
        self,
        sheets: Mapping[str, Sheet],
        about: About,
        decimal: Mark | None,
        faults: Faults,
        own: Collection[tuple[str, str]] = (),
        files: bool = False,
    ) -> None:
        self.version, self.faults, self.about = about.format or NEWEST_FORMAT, faults, about
        self.rows: dict[str, Rows] = {}
        for name, sheet in self._find(sheets, own, files).items():
            table = set_aside.without_columns(SCHEMAS[self.version][name], sheet.set_aside)
            figures = {c.name: sheet[c.name] for c in table.columns if c.kind != "text"}
            numbers = Numbers(figures, sheet.place, sheet.delimiter, decimal, _HOW_TO_STATE)
            self.rows[name] = Rows(sheet, table, numbers, faults)
        own_keys = [name for table, name in own if table == "about"]
        own_keys += [] if about.format else set_aside.own_keys(about, faults)
        keys = [name for name, key in ABOUT_NUMBERS.items() if key.since <= self.version]
        self.about_numbers = about.numbers((n for n in keys if n not in own_keys), decimal, _HOW_TO_STATE)
        together = [self.about_numbers, *(rows.numbers for rows in self.rows.values())]
        for numbers in together:
            numbers.neighbours = together

    def _find(
        self, sheets: Mapping[str, Sheet], own: Collection[tuple[str, str]], files: bool
    ) -> dict[str, Sheet]:
        stated, has_rates = self.about.format, any(self.about[name] for name in FREIGHT)

        def find(without: Collection[str], faults: Faults) -> dict[str, Sheet]:
            rest = {name: sheet for name, sheet in sheets.items() if name not in without}
            found = find_tables(rest, stated, faults, has_rates, own)
            given = [name for name, sheet in sheets.items() if name in found or _has_rows(sheet)]
            return found if stated else set_aside.without_own_names(found, given, faults)

        foreign = set_aside.foreign_tables(sheets) if files and not stated else []
        if foreign:
            others = find(foreign, Faults())
            foreign = [name for name in foreign if not set_aside.is_needed(name, others)]
        for name in foreign:
            set_aside.warn_of_table(sheets[name], name, self.faults)
        for name, sheet in sheets.items():
            if name in SCHEMA and SCHEMA[name].since > self.version and _has_rows(sheet):
                self.faults.warn(
                    f"{sheet.label} was not read, since format {self.version} has no {name} table. "
                    f"To use it, set format to {SCHEMA[name].since} in the about table."
                )
        return find(foreign, self.faults)

    def content(self) -> Content:
        """The clean tables, or an InputError with all that is wrong in them."""
        about = check_about(self.about, self.about_numbers, self.faults)
        self._read_each()
        self._check_names()
        self.faults.stop()
        tables = {name: rows.clean() for name, rows in self.rows.items() if len(rows)}
        own = {
            name: found
            for name, rows in self.rows.items()
            if (found := own_columns(rows.sheet, rows.table.names))
        }
        by_distance = self._by_distance(tables, about, "routes" in own)
        sets = index_sets(tables)
        units = sets.units(about.get("quantity_unit", ""))
        headings = [
            (rows.sheet.label, h) for rows in self.rows.values() for h in rows.sheet.headings.values()
        ]
        check_units(headings, self.faults, units, about.get("currency", ""))
        self._check_together(sets, units)
        self.faults.stop()
        tables = {name: tables[name] for name in SCHEMAS[self.version] if name in tables}
        keys = {name: about[name] for name in self.about_numbers.columns if name in about}
        content = Content(tables, own, about, lowest_format(tables, keys), by_distance, self.faults.messages)
        own_keys = [name for name in ABOUT_NUMBERS if name in about and name not in keys]
        has_own = own_keys or any(rows.sheet.set_aside for rows in self.rows.values())
        if has_own and "via" in tables.get("routes", ()) and set(keys) <= set(FREIGHT):
            content = set_aside.in_format_1_if_it_was(content, self.rows["routes"].sheet)
        return set_aside.marked(migrated(content), own_keys)

    def _read_each(self) -> None:
        read = self.rows
        for name, rows in read.items():
            if name not in ("sources", "markets", "routes"):
                rows.read()
                if rows.table.names[0] == "name":
                    rows.require_names()
                if rows.table.identity == ("name",):
                    rows.refuse_duplicates()
        hubs = names_in(read, "hubs")
        if hubs:
            regions.check_coordinates(read["hubs"])
        for side, name in SIDES.items():
            if name in read:
                routed = read["routes"].sheet[side].distinct()[0] if "routes" in read else ()
                regions.check_regions(read[name], {*routed, *hubs} - {""})
        ends = {side: distinct(names_in(read, name), hubs) for side, name in SIDES.items()}
        if not all(ends.values()) or not set(SIDES.values()) <= set(read):
            self.faults.stop()
        if "routes" in read:
            read["routes"] = routes.read_routes(read["routes"], ends)
        if "groups" in read:
            groups.check_kinds(read["groups"])

    def _check_names(self) -> None:
        """Each name that one table takes from another."""
        read, before = self.rows, len(self.faults)
        goods.require_goods_throughout(read)
        if len(self.faults) > before:
            self.faults.stop()
        names = goods.check_goods(read)
        processes.name_processes(read, names)
        references: dict[str, dict[str, tuple[Sequence[str], str]]] = {
            "routes": {"good": (names, "good"), "quota": (names_in(read, "quotas"), "quota")},
            "members": {"group": (names_in(read, "groups"), "group"), "good": (names, "good")},
            "cross_elasticities": {"good": (names, "good"), "price_of": (names, "good")},
        }
        for table, columns in references.items():
            for column, (known, noun) in columns.items():
                if table in read and column in read[table].columns:
                    read[table].refer(column, known, noun)

    def _by_distance(self, tables: dict[str, Columns], about: dict[str, str], annotated: bool) -> bool:
        """Whether the routes follow from the freight rates. If so, they are put among the tables.

        Routes that are listed with no costs take theirs from the rates, which are then spent.
        """
        if not any(name in about for name in FREIGHT):
            return False
        if "routes" in self.rows:
            if "cost" in self.rows["routes"].sheet.names or not len(self.rows["routes"]):
                return not annotated and freight.follow_rates(
                    tables.get("routes", {}), index_sets(tables), about
                )
            sets, listed = freight.fill_coordinates(self.rows, tables, self.faults), tables["routes"]
            listed["cost"] = cost_by_distance(sets, about, listed["source"], listed["market"])
            rates = listing(f"{name} {about.pop(name)}" for name in FREIGHT if name in about)
            self.faults.note(f"{self.rows['routes'].sheet.label}: the costs were worked out from {rates}.")
            return False
        ends = index_sets(tables).ends
        routes.check_size("Joining every source to every market", len(ends["source"]) * len(ends["market"]))
        sets = freight.fill_coordinates(self.rows, tables, self.faults)
        tables["routes"] = routes_by_distance(sets, about)
        return True

    def _check_together(self, sets: Sets, units: tuple[str, ...]) -> None:
        read = self.rows
        if "processes" in read:
            processes.check_processes(read["processes"], read.get("recipes"), sets)
        routes.check_expansion(read["routes"].sheet.label if "routes" in read else "The freight rule", sets)
        if not len(sets.routes[1]) and not sets.hubs:
            listed = len(sets.tables["routes"]["cost"])
            self.faults.add(freight.NO_GOOD_IN_COMMON if listed else freight.NO_ROUTES)
        elif "routes" in read:
            routes.check_routes(read["routes"], sets)
            check_free_routes(sets, isinstance(read["routes"].sheet, CostMatrix), self.faults)
        if "quotas" in read:
            routes.check_quotas(read["quotas"], sets, units)
        if "groups" in read:
            groups.check_members(read["groups"], read.get("members"), sets, units)
        if "cross_elasticities" in read:
            goods.check_cross_elasticities(read["cross_elasticities"], sets)


def _has_rows(sheet: Sheet) -> bool:
    """Whether there is more than a header."""
    return bool((sheet.counts() > 0).sum() > (sheet.header is None))
