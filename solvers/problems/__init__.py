"""Problems, each a statement of its pieces on top of `solvers.methods`."""
