"""Advice on the next field round, as sentences, tables, charts and files."""
