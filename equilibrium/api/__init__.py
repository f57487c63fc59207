"""The public functions, and the one layer that joins results to files and reports."""
