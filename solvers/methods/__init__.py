"""One method to a file, each a generator of iterates for `solvers.driver`."""
