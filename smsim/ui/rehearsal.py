"""Doing the course's slowest work ahead, while a class is still on its first pages."""

import asyncio
import threading
from contextlib import suppress

from smsim.core.checking.remedies import remedies_for
from smsim.lessons.method_comparison import ANNEALING
from smsim.ui import picker, tabs
from smsim.ui.pages import compare
from smsim.ui.pages.check import findings
from smsim.ui.study import Study

CLASS = 8  # tabs


def rehearse() -> None:
    """Anneal the usual dataset: as it is, and with the first remedy that the course offers."""
    study = Study.of(picker.DEFAULT)
    remedy = next(remedies_for(study.problem, findings.found(study)[0]))
    for each in (study, study.remedied(remedy)):
        with suppress(RuntimeError):  # no process can start once the server is stopping
            compare.run_one(each, ANNEALING, seed=0)


async def when_a_class_comes() -> None:
    while len(tabs.known) < CLASS:
        await asyncio.sleep(1)
    threading.Thread(target=rehearse, daemon=True).start()
