"""Derive countries.csv from Natural Earth's table of countries. It needs the package pyshp.

python make_countries.py ne_10m_admin_0_countries_deu.shp
"""

import csv
import sys
from pathlib import Path

import shapefile

NAMES = ("NAME_EN", "ADMIN", "NAME", "NAME_LONG", "FORMAL_EN", "NAME_SORT", "NAME_CIAWF", "FORMAL_FR")
LANGUAGES = ("FR", "ES", "PT", "DE", "RU", "AR", "ZH")
# As FAOSTAT, the United Nations, the World Bank and everyday speech have them.
OTHER_NAMES = {
    "ARE": "UAE",
    "BIH": "Bosnia",
    "BOL": "Bolivia (Plurinational State of)",
    "BRN": "Brunei Darussalam",
    "CHN": "China, mainland|PRC|中国",
    "CIV": "Ivory Coast",
    "COD": "DR Congo|DRC|Congo (Kinshasa)",
    "COG": "Congo|Congo (Brazzaville)",
    "CPV": "Cape Verde|Cabo Verde",
    "FLK": "Falkland Islands (Malvinas)",
    "FSM": "Micronesia (Federated States of)|Micronesia, Fed. Sts.",
    "GBR": "UK|Great Britain",
    "HKG": "China, Hong Kong SAR",
    "IRN": "Iran (Islamic Republic of)",
    "KOR": "Korea, South",
    "LAO": "Lao People's Democratic Republic",
    "MAC": "China, Macao SAR|Macao|Macau",
    "MKD": "Macedonia|The former Yugoslav Republic of Macedonia",
    "MMR": "Burma",
    "NLD": "Netherlands (Kingdom of the)",
    "PRK": "Korea, Dem. People's Rep.|DPRK",
    "PSE": "State of Palestine|West Bank and Gaza",
    "SWZ": "Swaziland",
    "TUR": "Türkiye",
    "TWN": "China, Taiwan Province of|Taiwan, Province of China|Chinese Taipei",
    "USA": "United States|USA|US",
    "VEN": "Venezuela (Bolivarian Republic of)",
    "VNM": "Viet Nam",
}
# Territories with a code of their own, which Natural Earth draws as part of another country.
TERRITORIES = (
    ("GLP", "GP", 16.2, -61.6, "Guadeloupe"),
    ("GUF", "GF", 4.0, -53.1, "French Guiana|Guyane française"),
    ("MTQ", "MQ", 14.7, -61.0, "Martinique"),
    ("MYT", "YT", -12.8, 45.2, "Mayotte"),
    ("REU", "RE", -21.1, 55.5, "Réunion"),
    ("TKL", "TK", -9.2, -171.8, "Tokelau"),
)


def main(source: str) -> None:
    rows = {row[0]: row for row in TERRITORIES}
    # A country comes after the islands that share its code, and so replaces them.
    for record in sorted(shapefile.Reader(source).records(), key=lambda record: record["POP_EST"]):
        codes = ("XKX", "XK") if record["NAME"] == "Kosovo" else (record["ISO_A3_EH"], record["ISO_A2_EH"])
        names = [record[field] for field in (*NAMES, *(f"NAME_{language}" for language in LANGUAGES))]
        names += OTHER_NAMES.get(codes[0], "").split("|")
        point = round(record["LABEL_Y"], 2), round(record["LABEL_X"], 2)
        if codes[0] != "-99":
            rows[codes[0]] = (*codes, *point, "|".join(dict.fromkeys(filter(None, names))))
    with Path(__file__).with_name("countries.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerows([("iso3", "iso2", "lat", "lon", "names"), *sorted(rows.values())])


if __name__ == "__main__":
    main(sys.argv[1])
