"""On PYTHONPATH, this gives each Python process the start method of macOS, and takes away calls that it lacks."""

import os
import select

for name in ("sched_getaffinity", "waitid", "pidfd_open", "eventfd", "fdatasync", "posix_fallocate", "pipe2"):
    vars(os).pop(name, None)
vars(select).pop("epoll", None)

from billiard import context, util  # noqa: E402

context._default_context._default_context = context._concrete_contexts["spawn"]
util.set_pdeathsig = lambda _: None
