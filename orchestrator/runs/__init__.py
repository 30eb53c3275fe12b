"""The run folder: the record of a run, from which it can be audited, reproduced and resumed."""
