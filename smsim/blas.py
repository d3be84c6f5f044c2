"""Threads that each take a block of zones are quicker when BLAS starts none of its own."""

from functools import cache
from typing import Any

from smsim.core.cores import Cores


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def install() -> None:
    Cores.single_blas = lambda: _controller().limit(limits=1, user_api="blas")
