"""Summaries, tables, charts and exports, shared by the dashboard and the command line."""
