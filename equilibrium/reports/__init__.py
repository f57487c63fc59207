"""Figures and exports, for both the dashboard and the command line."""
