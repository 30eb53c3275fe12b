"""Plant tables: files -> `Sheet`s -> `PlantTables` -> `Problem`. A table or a column is declared in `model` alone."""
