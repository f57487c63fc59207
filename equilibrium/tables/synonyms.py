"""What people call the columns of a scenario."""

from functools import cache

from equilibrium.model.schema import SCHEMAS
from equilibrium.tables.headers import TEXT, Vocabulary


def _pairs(firsts: str, seconds: str) -> str:
    return "|".join(f"{first} {second}" for first in firsts.split() for second in seconds.split())


PLACE = (
    "country|countries|region|area|province|state|district|county|zone|place|location|city|node|"
    f"{_pairs('country region area', 'name')}|country/region|country or area|"
    "pays|país|região|région|land|国家|地区|名称"
)
_END = "name country region node"
SOURCE = (
    f"source|origin|from|exporter|producer|supplier|seller|{_pairs('source origin from exporting', _END)}"
)
MARKET = (
    f"market|destination|dest|to|importer|consumer|buyer|{_pairs('market destination to importing', _END)}"
)
FLOW = "flow|quantity|volume|trade|tonnes"
_GOOD = {"good": "commodity|commodities|product|item|crop"}
_POINT = {"lat": "latitude", "lon": "longitude|long|lng"}
_BASE = {"base_price": "price|observed price|baseline price|reference price|current price|p0"}
_QUANTITY = "quantity|qty|volume|observed quantity|baseline quantity|reference quantity|q0"
_SUPPLY, _DEMAND = "supply production output extraction harvest", "demand consumption delivery"
_CAP = {
    "max_supply": f"cap|{_pairs(_SUPPLY, 'cap limit ceiling quota max')}|{_pairs('max', _SUPPLY)}",
    "max_tax": "tax cap|tax limit|tax max",
}
_FLOOR = {
    "min_demand": f"floor|{_pairs(_DEMAND, 'floor min')}|{_pairs('min', _DEMAND)}",
    "max_subsidy": "subsidy cap|subsidy limit|subsidy max",
}
_ELASTICITY = "price elasticity|own price elasticity|{0} elasticity|elasticity of {0}|price elasticity of {0}"

# Besides these, each column goes by its label in the schema.
SYNONYMS = {
    "sources": {
        "name": f"{PLACE}|{SOURCE}",
        **_GOOD,
        "base_price": f"{_BASE['base_price']}|producer price|supply price|farm gate price",
        "base_quantity": f"{_QUANTITY}|supply|production|output|base supply|base production",
        "elasticity": _ELASTICITY.format("supply"),
        **_CAP,
        "base_tax": "current tax|existing tax",
        **_POINT,
    },
    "markets": {
        "name": f"{PLACE}|{MARKET}",
        **_GOOD,
        "base_price": f"{_BASE['base_price']}|consumer price|demand price|retail price",
        "base_quantity": f"{_QUANTITY}|demand|consumption|use|base demand|base consumption",
        "elasticity": _ELASTICITY.format("demand"),
        **_FLOOR,
        "base_subsidy": "current subsidy|existing subsidy",
        "max_price": "price cap",
        **_POINT,
    },
    "routes": {
        "source": SOURCE,
        "market": MARKET,
        **_GOOD,
        "cost": "freight|freight rate|transport|transport cost|transportation cost|shipping|shipping cost|"
        "trade cost|unit cost",
        "capacity": "max flow|route capacity|max capacity",
        "tariff": "duty|import duty|import tariff|specific tariff|specific duty",
        "tariff_rate": "duty rate|ad valorem|ad valorem tariff|ad valorem duty",
        "loss": "losses|loss rate",
    },
    "goods": {"name": f"good|{_GOOD['good']}"},
    "hubs": {"name": f"hub|port|{PLACE}", **_POINT},
    "processes": {"name": "process", "hub": "location|place"},
    "recipes": {**_GOOD, "amount": "coefficient"},
    "quotas": {"name": "quota", "quantity": "limit|volume"},
    "groups": {"name": "group", **_CAP, **_FLOOR},
    "members": {"name": f"member|{PLACE}", **_GOOD},
    "cross_elasticities": {"name": PLACE, **_GOOD, "elasticity": "cross elasticity"},
}

# Too vague to read, but worth a suggestion.
HINTS = {
    "sources": {"tax": "base_tax or max_tax", "quota": "max_supply", "limit": "max_supply or capacity"},
    "markets": {
        "subsidy": "base_subsidy or max_subsidy",
        "ceiling": "max_price or max_subsidy",
        "budget": "the key max_subsidy_cost of the about table",
    },
    "routes": dict.fromkeys(FLOW.split("|"), "base_flow") | {"limit": "capacity"},
    "about": {"budget": "max_subsidy_cost", "unit": "quantity_unit", "units": "quantity_unit"}
    | dict.fromkeys(("handling", "handlingcharge", "handlingcost", "fixedcost"), "freight_fixed"),
}


@cache
def vocabulary_of(table: str, version: int) -> Vocabulary:
    columns, others = SCHEMAS[version][table].columns, SYNONYMS[table]
    return Vocabulary(
        {column.name: TEXT if column.kind == "text" else column.unit for column in columns},
        {column.name: f"{column.label}|{others.get(column.name, column.name)}" for column in columns},
        {column.name for column in columns if column.record},
    )
