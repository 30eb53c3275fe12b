"""The exit codes of the commands. A run folder keeps the one with which its run finished."""

DONE = 0
FAILED = 1
BAD_INPUT = 2
OVERRUN = 3
INTERRUPTED = 130
