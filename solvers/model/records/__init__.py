"""The records that a problem is made of. `solvers.model.problem` has them all under one name."""
