"""The small decisions of a solution, as bits of one word for each operation.

With no flag set, the forward pass does what is usually best. A flag lets the search overrule it.
"""

EARLY_MAJOR = 1  # a major clean where a minor one would do, and so a load of its own
AWAITED = 2  # the load or the campaign in front of it starts later, if that lets it join
FEWEST_CLEANS = 4  # it gets no reclean and no major clean for the sake of a hold time
UNDELAYED = 8  # it does not start later for the sake of a machine's hold time, or of others' maintenance

# Two bits say which maintenance goes in front of it. With neither: what fits the gap, and what could not wait.
ONE_MORE_TASK = 16
ALL_OPEN_TASKS = 32
NO_TASKS = ONE_MORE_TASK | ALL_OPEN_TASKS
TASK_BITS = NO_TASKS

CLAIMS_CREW = 64  # a run on another machine waits, if it has the crew that a clean or a task in front of this needs

# Eleven bits hold the size of the crew that cleans for it, plus 1. With 0, the forward pass chooses.
ONE_WORKER = 128
CREW_BITS = 2047 * ONE_WORKER

ALL_FLAGS = CREW_BITS | (ONE_WORKER - 1)
