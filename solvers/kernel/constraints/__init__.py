"""One module for each constraint: a function that lays out its arrays, and the compiled steps that keep it."""
