"""Thirty visitors go through the course at once, against one server on loopback.

Each chooses seeds and a remedy at random, so few of them can share one fit.

They speak Streamlit's own protocol. Thirty browsers on the server's cores would measure browsers.
"""

import asyncio
import json
import random
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import websockets
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.timing import peak_memory, report
from smsim.lessons.course import LESSONS
from tests.browser.driver import serving

VISITORS = 30
MOST_SECONDS = 900
READING = (2, 10)  # the least and most seconds between one visitor's acts
FINISHED = (ForwardMsg.FINISHED_SUCCESSFULLY, ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)


@dataclass
class Times:
    """Seconds from a click to the finished page."""

    #: of clicks that ask for a comparison of methods, which includes annealing
    comparing: list[float] = field(default_factory=list)
    others: list[float] = field(default_factory=list)


class Visitor:
    def __init__(self, socket: Any, number: int, times: Times) -> None:
        self.socket, self.number, self.times = socket, number, times
        self.chance, self.page = random.Random(number), ""
        self.elements: list[Any] = []
        self.fragment = ""
        self.is_comparing = False
        #: the id of the page's outermost tabs
        self.first_tabs = ""

    def of_kind(self, kind: str) -> list[Any]:
        return [
            getattr(element, kind)
            for element in self.elements
            if element.WhichOneof("type") == kind
        ]

    async def act(self, label: str = "", kind: str = "", **value: Any) -> None:
        """Open the page, or work the control with this label."""
        message = BackMsg()
        if label:
            control = next(element for element in self.of_kind(kind) if label in element.label)
            message.rerun_script.widget_states.widgets.add(id=control.id, **value)
        await self.send(message)
        assert self.of_kind("heading")[0].body == LESSONS[self.page].title

    async def step(self, number: int) -> None:
        """Report a step, as the player does when it comes to rest. Part of the page runs again."""
        whole_page = self.elements
        cue = next(part for part in self.of_kind("bidi_component") if "cue" in part.component_name)
        digest = json.loads(cue.json or cue.mixed.json)["digest"]
        said = {"digest": digest, "step": f"1.{number}", "number": number}
        message = BackMsg()
        message.rerun_script.fragment_id = self.fragment
        widgets = message.rerun_script.widget_states.widgets
        widgets.add(id=cue.id, json_value=json.dumps({"report": said}))
        await self.send(message)
        assert self.sees(f"steps[{number}]")
        self.elements = whole_page

    async def send(self, message: BackMsg) -> None:
        await asyncio.sleep(self.chance.uniform(*READING))
        message.rerun_script.page_name = self.page
        start, self.elements, self.first_tabs = time.perf_counter(), [], ""
        await self.socket.send(message.SerializeToString())
        while True:
            reply = ForwardMsg.FromString(await self.socket.recv())
            if reply.delta.HasField("new_element"):
                self.elements.append(reply.delta.new_element)
                if reply.delta.new_element.HasField("bidi_component"):
                    self.fragment = reply.delta.fragment_id or self.fragment
            self.first_tabs = self.first_tabs or reply.delta.add_block.tab_container.id
            if reply.HasField("script_finished") and reply.script_finished in FINISHED:
                break
        times = self.times.comparing if self.is_comparing else self.times.others
        times.append(time.perf_counter() - start)
        assert not self.of_kind("exception"), self.page
        assert all(alert.format != alert.ERROR for alert in self.of_kind("alert")), self.page

    def sees(self, text: str) -> bool:
        return any(text in element.code_text for element in self.of_kind("code"))

    async def choose_a_seed(self) -> int:
        seed = self.chance.randrange(1, 100_000)
        await self.act("Seed", "number_input", double_value=seed)
        return seed

    async def choose_a_remedy(self) -> None:
        """Press any one of the remedies that the findings offer."""
        message = BackMsg()
        message.rerun_script.widget_states.widgets.add(id=self.first_tabs, string_value="Why not?")
        await self.send(message)
        offered = [button.label for button in self.of_kind("button") if "-remedy " in button.id]
        await self.act(self.chance.choice(offered), "button", trigger_value=True)

    async def take_the_course(self) -> None:
        """Everyone has their own seeds. Half choose a remedy, and the others load files."""
        odd, done = self.number % 2 == 1, 0
        for lesson in LESSONS.values():
            self.page = lesson.name
            self.is_comparing = lesson.name == "compare"
            await self.act()
            assert self.of_kind("progress")[0].text.startswith(f"{done} of")
            if lesson.name == "step_through":
                for number in (1, 2, 3):
                    await self.step(number)
            elif lesson.name in ("whole_people", "compare"):
                seed = await self.choose_a_seed()
                assert self.sees(f"seed={seed})")
            elif lesson.name == "experiments":
                await self.choose_a_seed()
            elif lesson.name == "check" and odd:
                await self.choose_a_remedy()
            elif lesson.name == "validate":
                said = [markdown.body for markdown in self.of_kind("markdown")]
                assert any("Remedies in force" in text for text in said) == odd
            elif lesson.name == "your_data" and not odd:
                await self.act("Try the example", "button", trigger_value=True)
            elif lesson.name == "explore":
                assert self.sees("load_model") != odd
            self.is_comparing = False
            if odd or lesson.name not in ("your_data", "explore"):  # own data brings no questions
                for question in lesson.questions:
                    await self.act(question.prompt, "radio", string_value=question.options[0])
                done += 1


async def visit(address: str, number: int, times: Times) -> None:
    stream = f"{address.replace('http', 'ws')}/_stcore/stream"
    offers: list[Any] = ["streamlit", f"smsim.same.{number:032x}"]  # a tab's key, as browsers give
    async with websockets.connect(stream, subprotocols=offers, max_size=None, proxy=None) as socket:
        await Visitor(socket, number, times).take_the_course()


async def workshop(address: str, times: Times) -> None:
    async with asyncio.timeout(MOST_SECONDS):
        await asyncio.gather(*(visit(address, number, times) for number in range(VISITORS)))


def summary(times: list[float]) -> str:
    middle, slow = np.percentile(times, [50, 95])
    return f"median {middle:.2f} s, 95th percentile {slow:.2f} s, slowest {max(times):.1f} s"


def main() -> None:
    times = Times()
    with serving() as (address, server), peak_memory(server.pid) as peak:
        asyncio.run(workshop(address, times))
    print(f"{VISITORS} visitors, no errors, and no state seen by another")
    print(f"{len(times.comparing):,} comparisons of methods: {summary(times.comparing)}")
    quick = bool(np.percentile(times.others, 95) < 2)
    report(f"{len(times.others):,} other responses", summary(times.others), "2 s", quick)
    report("The server's peak memory", f"{peak[0]:.2f} GB", "2 GB", peak[0] < 2)
