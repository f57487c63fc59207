"""The lectures' printed tables beside ours. Run `python -m benchmarks.lectures`."""
