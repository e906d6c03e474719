"""Follows the program through a request: its warnings, its progress, its decisions and the parts of its result."""

import json
import logging
from dataclasses import dataclass, field
from typing import Any

from ._errors import warn
from ._pipe import BYTES, NUMBERS, ROWS, Message, Pipe
from ._progress import Meter

logger = logging.getLogger("fabhorizon")


@dataclass
class Binding:
    """One of our policies on one scenario, as the program announced it."""

    name: str
    time_unit: str
    groups: list[str]
    chosen: list[int]
    # Where each feature stands in a decision. The program and we both only ever add to the end.
    places: dict[str, int] = field(default_factory=dict)
    memories: dict[float, dict[Any, Any]] = field(default_factory=dict)  # by run


class Session:
    """A pipe, with what the program has said so far."""

    def __init__(self, meter: Meter | None = None) -> None:
        self.pipe = Pipe()
        self.features: dict[str, Message] = {feature["name"]: feature for feature in self.pipe.hello["features"]}
        self.bindings: dict[int, Binding] = {}
        self.warnings: list[str] = []
        self.parts: dict[str, bytearray] = {}
        self._part = bytearray()
        self._meter = meter or Meter("", False)

    def next(self) -> bytes | Message:
        """Waits for what the caller has to act on: numbers, or a message "texts" or "done"."""
        while True:
            kind, payload = self.pipe.receive()
            if kind in (ROWS, NUMBERS):
                return payload
            if kind == BYTES:
                self._part += payload
                continue
            message: Message = json.loads(payload)
            if message["type"] in ("texts", "done"):
                return message
            self._note(message)

    def _note(self, message: Message) -> None:
        match message["type"]:
            case "policy":
                fields = message["name"], message["time_unit"], message["groups"], message["chosen"]
                self.bindings[message["id"]] = Binding(*fields)
            case "part":
                self._part = self.parts[message["name"]] = bytearray()
            case "progress":
                self._meter.update(message["done"], message["total"])
            case "working":
                self._meter.tick()
            case "warning":
                self.warn(message["text"])
            case "note":
                logger.info("%s", message["text"])

    def warn(self, text: str) -> None:
        self._meter.clear()
        self.warnings.append(text)
        warn(text)
