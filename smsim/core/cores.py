"""The processor's cores, which all the work in this process shares."""

import os
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext


class Cores:
    """Lets one job at a time use threads. Any other, even one within it, runs on one thread."""

    count = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    free = threading.Lock()
    #: holds BLAS to one thread meanwhile. The package sets it: the core has no library that can.
    single_blas: Callable[[], AbstractContextManager[object]] = nullcontext
