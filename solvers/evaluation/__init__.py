"""The evaluation of solutions, and their decoding into schedules."""
