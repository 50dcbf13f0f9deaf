"""The options of a sweep, and its tasks: each a graph with a key of its content and of those options."""

import dataclasses
import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gpunbt._lazy import lazy
from gpunbt._wording import is_command
from gpunbt.backend import DEVICES, before_reading
from gpunbt.graph import Graph
from gpunbt.io import ReadOptions
from gpunbt.notes import ON_ANY_GRAPH, sentences
from gpunbt.percolation import derived_seed
from gpunbt.report import Options
from gpunbt.sweep._columns import Label, valid
from gpunbt.sweep._entries import Entry
from gpunbt.sweep._keys import key_of, with_device
from gpunbt.sweep._sources import Opener, Source

#: A graph's own seed is short enough to keep its digits in a float, and in a spreadsheet.
_SEED_BITS = 48


class Task(NamedTuple):
    position: int
    label: Label
    source: Source
    key: str
    #: About this sweep, and so not stored.
    note: str = ""

    @property
    def name(self) -> str:
        return self.label.graph


@dataclasses.dataclass(frozen=True)
class Settings:
    """What a sweep applies to every graph."""

    options: Options
    reading: ReadOptions
    independent_runs: bool = False
    #: Whether notes and errors name flags. A worker cannot tell by itself.
    is_command: bool = dataclasses.field(default_factory=is_command)

    @lazy
    def json(self) -> str:
        given = {**self.options.to_dict(), "read_options": self.reading.given()}
        if self.independent_runs:
            given["independent_runs"] = True
        return json.dumps(given, sort_keys=True)

    @lazy
    def json_for_each_device(self) -> list[str]:
        """This sweep's own comes first."""
        return [self.json, *(with_device(self.json, device) for device in DEVICES if device != self.options.device)]

    def seed_of(self, task: Task) -> int:
        """Return the seed of a graph's runs. It follows the content, so that a row does not depend on its name."""
        seed = self.options.simulation.seed
        return derived_seed(seed, task.source.digest, bits=_SEED_BITS) if self.independent_runs else seed

    def options_of(self, task: Task) -> Options:
        simulation = dataclasses.replace(self.options.simulation, seed=self.seed_of(task))
        return dataclasses.replace(self.options, simulation=simulation)


def tasks_of(entries: Iterable[Entry], settings: Settings) -> Iterator[Task]:
    """Open each graph in turn."""
    opener = Opener(settings.reading)
    for position, entry in enumerate(entries):
        source = opener.open(entry.name, entry.item, is_draw=entry.point is not None)
        label = Label(valid(entry.name), None if entry.point is None else valid(entry.point))
        note = entry.note
        if source.unused:
            note = "; ".join(filter(None, (note, *sentences(source.unused, ON_ANY_GRAPH))))
        yield Task(position, label, source, key_of(source.digest, settings.json), note)


def load(task: Task, settings: Settings, device: str) -> Graph:
    with before_reading(device, settings.options.threads):
        return task.source.load(device)
