"""Problems, each a formulation of its pieces on top of `solvers.methods`."""
