"""A calibration in sentences, tables, charts and files."""
