"""Speed, memory and round counts, each beside its peers. Run one with `python -m benchmarks.NAME`."""
