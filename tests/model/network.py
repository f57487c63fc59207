"""A small scenario with every table and column of format 2, to be spoilt in one way or another."""

import io

import pandas as pd

TEXTS = {
    "sources": """name,good,base_price,base_quantity,elasticity,curve,max_tax,base_tax,capacity
North,beans,400,60,0.5,,90,5,70
南部,beans,,40,,fixed,,,
""",
    "markets": """name,good,base_price,base_quantity,elasticity,base_subsidy,max_price
Capital,oil,900,20,-0.5,-10,990
Capital,meal,360,78,-0.4,,
""",
    "routes": """source,market,good,via,cost,capacity,loss,min_flow,quota,base_flow,margin
North,Port,,,10,,0.02,,,,
南部,Port,beans,,12,50,,5,,40,
Port,Capital,meal,,8,,,,,,-1.5
Port,Capital,oil,rail,15,,,,wagons,,
Port,Capital,oil,road,25,,,,,,
""",
    "goods": "name,unit\nbeans,t\noil,m3\nmeal,t\n",
    "hubs": "name,lat,lon\nPort,-33.9,18.4\n",
    "processes": "name,hub,cost,slope,capacity,base_level,margin\ncrush,Port,30,0.01,120,99,2\n",
    "recipes": "process,hub,good,amount\ncrush,,beans,-1\ncrush,,oil,0.2\ncrush,,meal,0.78\n",
    "quotas": "name,quantity,holder\nwagons,10,exporter\n",
    "groups": "name,max_supply,max_tax,min_demand,max_subsidy\nharvest,190,500,,\ndiet,,,110,300\n",
    "members": """group,name,good,weight
harvest,North,,2.5
harvest,南部,beans,
diet,Capital,oil,2
diet,Capital,meal,1
""",
    "cross_elasticities": "side,name,good,price_of,elasticity\nmarket,Capital,meal,oil,0.02\n",
    "about": """key,value
title,Format 2
currency,USD
max_subsidy_cost,5000
max_deficit,900
trade_elasticity,4
""",
}


def files(table="about", old="", new=""):
    """The CSV files, with the first `old` in one of them changed to `new`."""
    assert old in TEXTS[table]
    texts = TEXTS | {table: TEXTS[table].replace(old, new, 1)}
    return [(f"{name}.csv", text.encode()) for name, text in texts.items()]


def frames():
    return {name: pd.read_csv(io.StringIO(text)) for name, text in TEXTS.items()}
