"""From sheets to clean tables: small named checks, each of which words its own faults."""
