"""The sections `[[instruments]]`, which become `instruments` in `config.json`.

They are read in two steps around the panel's own sections: their alarms decide which messages there
may be, and their values need the texts of those messages.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from tocsin.io.inputs import INPUTS
from tocsin.panels.visual.texts import IDLE, line_of
from tocsin.poller import codes
from tocsin_host.config import NO_INSTRUMENTS, POLLING_PANELS, Config, polling_ports
from tocsin_host.errors import one_of
from tocsin_host.project.conditions import NO_ANSWER, as_table, listed, read_condition, read_source
from tocsin_host.project.document import Node, whole_number
from tocsin_host.project.draft import Draft
from tocsin_host.project.instrument_types import MODBUS, PW20I, TLY, TYPES, Request, Source, Type
from tocsin_host.project.report import quoted

_MOST = {"instruments": 16, "alarms": 64, "values": 32}
_TIMEOUTS_MS = range(20, 3001)
_TIMEOUT_MS = 200
_FIELD = re.compile(r"#+\.(#+)|##+")
_LARGEST_RATIO = 1 << 29  # of `times` by `per`, which the board must keep within a small int


@dataclass
class Instrument:
    table: Node
    kind: Type
    address: int
    timeout_ms: int
    reads: list[Request] = field(default_factory=list)
    alarms: list[list[int]] = field(default_factory=list)
    values: list[list[int]] = field(default_factory=list)

    def locate(self, source: Source) -> list[int]:
        if source.request not in self.reads:
            self.reads.append(source.request)
        return [self.reads.index(source.request), source.word, source.format, *source.invalid]

    def config(self) -> Config:
        return {
            "type": self.kind.name,
            "address": self.address,
            "timeout_ms": self.timeout_ms,
            "reads": [list(request) for request in self.reads],
            "alarms": self.alarms,
            "values": self.values,
        }


class Instruments:
    """`overridden` has the keys of `--set`."""

    def __init__(self, root: Node, draft: Draft, overridden: Collection[str]) -> None:
        self._root = root
        self._draft = draft
        self._overridden = overridden
        self._all: list[Instrument] = []
        self._alarms: dict[int, Node] = {}

    def read_alarms(self) -> None:
        config = self._draft.config
        section = self._root.get("instruments")
        ports = polling_ports(config)
        if not section:
            return
        if config["panel"] not in POLLING_PANELS:
            section.problem(f"only {one_of(POLLING_PANELS)} watches instruments. Remove them.")
        elif not (section.value and isinstance(section.value, list)):
            section.problem("write [[instruments]], with two brackets, above each instrument.")
        else:
            for table in listed(section):
                self._read_instrument(table)
            self._limit("instruments", len(section.value))
            self._limit("alarms", len(self._alarms))
            if ports:
                self._check_line(ports[0])
            else:
                section.problem('no port polls them. Put protocol = "poll" under [ports.rs485].')

    def read_values(self) -> None:
        for instrument in self._all:
            table = instrument.table
            for key, node in table.table("values").items():
                self._read_screen(instrument, key, node)
            table.refuse_unknown()
            if not (table.table("alarms").value or table.table("values").value):
                table.problem(f'nothing is watched. Add an alarm: alarms.16 = "{NO_ANSWER}".')
            elif instrument.alarms and not instrument.reads:
                table.problem(
                    f'there is nothing to ask it. Write {{ when = "{NO_ANSWER}", register = 0 }}, '
                    "with a register that it has."
                )
            elif instrument.alarms and all(it[2] != codes.NO_ANSWER for it in instrument.alarms):
                text = f'it has no alarm for "{NO_ANSWER}", so its silence shows only as a fault.'
                table.report.note(table.place, text)
            if _overload_goes_unnoticed(instrument):
                text = 'an overload is no weight, and trips no threshold. Add an "overload" alarm.'
                table.report.note(table.place, text)
        if self._all:
            self._limit("values", sum(len(it.values) for it in self._all))
            self._draft.config["instruments"] = [it.config() for it in self._all]

    def _limit(self, what: str, count: int) -> None:
        if count > _MOST[what]:
            self._root.value["instruments"].problem(
                f"there are {count} {what}, and a panel watches {_MOST[what]}. "
                f"Remove {count - _MOST[what]}."
            )

    def _read_instrument(self, table: Node) -> None:
        if not isinstance(table.value, dict):
            table.problem("write [[instruments]] above each instrument, and its keys below.")
            return
        table.text("name")
        if not table.get("type"):
            table.problem(f"the type is missing. Add type = {one_of(map(quoted, TYPES))}.")
        if not (kind := table.choice("type", TYPES, None)):
            return
        if not table.get("address"):
            table.problem("the address is missing. Add the one it is set to: address = 1.")
        address = table.number("address", kind.addresses, -1)
        for other in self._all:
            if other.address == address >= 0 and (other.kind is PW20I) == (kind is PW20I):
                advice = f"see {other.table.place}. Give each instrument its own."
                table.value["address"].problem(f"address {address} is given twice: {advice}")
        timeout_ms = table.number("timeout_ms", _TIMEOUTS_MS, _TIMEOUT_MS)
        instrument = Instrument(table, kind, address, timeout_ms)
        self._all.append(instrument)
        for key in ("alarms", "values"):
            if (node := table.get(key)) and not isinstance(node.value, dict):
                node.problem(f"write a line for each, with its number: {key}.16 = ...")
                del table.value[key]
        for key, node in table.table("alarms").items():
            self._read_alarm(instrument, key, node)

    def _read_alarm(self, instrument: Instrument, key: str, node: Node) -> None:
        table = as_table(node, "when")
        condition = read_condition(table, instrument.kind)
        relay = table.flag("relay", True)
        table.refuse_unknown()
        numbers, more = self._numbers()
        number = whole_number(key)
        if number is None or number not in numbers:
            advice = f"Use a number from {numbers[0]} to {numbers[-1]}{more}."
            node.problem(f"there is no alarm {quoted(key)}. {advice}")
            return
        if number in self._alarms:
            advice = f"see {self._alarms[number].place}. Give each condition its own number."
            node.problem(f"alarm {number} is given twice: {advice}")
        self._alarms[number] = node
        first = 1 if self._on_off() else INPUTS + 1
        is_shared = first <= number <= max(INPUTS, self._draft.contacts)
        self._draft.watched[number] = relay or is_shared
        if is_shared and "relay" in table.value:
            advice = f"Put relay under [inputs.{number}]."
            table.problem(f"the type of input {number} decides on this alarm's relay. {advice}")
        if condition:
            place = instrument.locate(condition.source) if condition.source else [0, 0, 0]
            test = [condition.test, condition.on, condition.off]
            instrument.alarms.append([number, int(relay), *test, *place])

    def _on_off(self) -> bool:
        return bool(self._draft.config["settings"]["mode"] == "onoff")

    def _numbers(self) -> tuple[range, str]:
        """Those that an instrument's alarm may have, and how to get more."""
        config, form = self._draft.config, self._draft.form
        if config["panel"] == "visual16":
            return form.numbers, ", that of a spare input, or a visual16x2, which has more"
        return form.numbers[1:] if self._on_off() else form.numbers, form.more_numbers

    def _check_line(self, port: str) -> None:
        line = self._draft.config["ports"][port]
        kinds = [kind for kind in (TLY, PW20I, MODBUS) if any(it.kind is kind for it in self._all)]
        parity = _setting(self._root, port, "parity", self._overridden)
        if parity.value is None and kinds == [PW20I]:
            line["parity"] = "even"
        elif parity.value is None and PW20I in kinds:
            parity.problem(
                "the instruments must agree on a parity, and a new PW20i's is even, while a TLY "
                f'has none. Send the cell BDR{line["baud"]},0;TDD1; and put parity = "none" under '
                f'[ports.{port}], or put "even" if all can take that.'
            )
        for kind in kinds:
            for key, choices in kind.line.items():
                if line[key] not in choices:
                    _setting(self._root, port, key, self._overridden).problem(
                        f"{kind.title} cannot work with {key} {line[key]}. Use {one_of(choices)}."
                    )

    def _read_screen(self, instrument: Instrument, key: str, node: Node) -> None:
        draft = self._draft
        sources = []
        for item in listed(node):
            table = as_table(item, "value")
            sources.append(read_source(table, instrument.kind))
            table.refuse_unknown()
        number = whole_number(key)
        if key == "idle":
            first, texts = IDLE, [draft.fixed.get(line, "") for line in (IDLE, IDLE + 1)]
        elif number is not None and number in draft.messages:
            first, texts = line_of(number, 0), draft.messages[number]
        else:
            node.problem(f"the project has no message {quoted(key)}. Add it, or use values.idle.")
            return
        fields = [
            (line, it) for line, text in enumerate(texts, first) for it in _FIELD.finditer(text)
        ]
        taken = sum(first <= it[0] < first + len(texts) for it in self._values())
        if len(sources) > len(fields) - taken:
            node.problem(
                f"its text has fields for {len(fields)} of {taken + len(sources)} values. "
                'Mark the place of each with #, as in "ROOM ###.# °C".'
            )
        for (line, mark), source in zip(fields[taken:], sources):
            if not source:
                continue
            decimals = len(mark[1] or "")
            times, per = (source.scale * 10**decimals).as_integer_ratio()
            if times * per >= _LARGEST_RATIO:
                node.problem("the scale has too many digits for this field. Round it.")
            picture = [line, mark.start(), len(mark[0]), decimals, times, per]
            instrument.values.append(picture + instrument.locate(source))

    def _values(self) -> list[list[int]]:
        return [value for instrument in self._all for value in instrument.values]


def _overload_goes_unnoticed(instrument: Instrument) -> bool:
    alarms = [alarm[2:4] for alarm in instrument.alarms] if instrument.kind is PW20I else []
    weighs = any(test in (codes.ABOVE, codes.BELOW) for test, _ in alarms)
    overload = PW20I.bits["overload"]
    return weighs and not any(test == codes.BITS and mask & overload for test, mask in alarms)


def refuse_polling(root: Node, config: Config, overridden: Collection[str]) -> None:
    """For a file without instruments."""
    for port in polling_ports(config):
        _setting(root, port, "protocol", overridden).problem(NO_INSTRUMENTS)


def _setting(root: Node, port: str, key: str, overridden: Collection[str]) -> Node:
    """Where a port's setting is given. Its value is None if it is given nowhere."""
    if f"{port}.{key}" in overridden:
        return Node(True, f"--set {port}.{key}", root.report)
    node = root
    for step in ("ports", port, key):
        if not (isinstance(node.value, dict) and step in node.value):
            return Node(None, node.place, node.report)
        node = node.value[step]
    return node
