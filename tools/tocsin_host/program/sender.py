"""Sends a plan to a running panel, reads back what can be, and sends again what differs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from tocsin.modbus.frames import BAD_ADDRESS
from tocsin.panels.visual.parameters import MODE, MODES
from tocsin_host.errors import UserError
from tocsin_host.lines.modbus import PanelClient, RefusedError
from tocsin_host.program.plan import Session, Step
from tocsin_host.program.refusals import check_room, explain, has_outputs
from tocsin_host.project.model import Project, Registers

_ROUNDS = 5

Progress = Callable[[str, Sequence[Step]], Iterable[Step]]  # given a label, and the steps to go by


@dataclass
class Outcome:
    verified: list[Step] = field(default_factory=list)
    unverified: list[Step] = field(default_factory=list)  # sent, and nothing can read them back
    wrong: list[Step] = field(default_factory=list)  # still read back differently in the end
    refused: dict[Step, str] = field(default_factory=dict)  # over Modbus, with the reason


class Sender:
    def __init__(self, session: Session | None, modbus: PanelClient | None) -> None:
        self._session = session
        self._modbus = modbus
        self._wrote_lines = False

    def begin(self, project: Project) -> None:
        """Check both lines before anything is stored."""
        if self._session:
            self._session.begin(project)
        wanted = project.config["panel"]
        if self._modbus and (found := self._modbus.panel()) != wanted:
            raise UserError(
                f"--modbus: the project is for a {wanted}, and this is "
                f"{f'a {found}' if found else 'another panel'}. Nothing was sent."
            )
        if self._modbus:
            check_room(project.registers, self._modbus)

    def warning(self, project: Project) -> str:
        """What the project may do to the outputs and the alarms that stand, if anything."""
        return " ".join(filter(None, [self._of_outputs(project), self._of_mode(project)]))

    def _of_outputs(self, project: Project) -> str:
        is_replaced = any(it.block == "schedule" for it in project.registers)
        has_its_own = project.schedule and project.schedule.outputs
        if self._modbus and is_replaced and not has_its_own and has_outputs(self._modbus):
            return (
                "The panel's schedule has outputs, and this file has none, so its horns and lamps "
                "stop working. To keep them, apply the project that has the [outputs]."
            )
        return ""

    def _of_mode(self, project: Project) -> str:
        if project.parameters is None:
            return ""
        mode = MODES[project.parameters[MODE]]
        if self._modbus:
            present = MODES[self._modbus.read("parameters", MODE, 1)[0]]
            [count] = self._modbus.read("status", 0, 1)
            if count and present != mode:
                return (
                    f"The input mode changes from {present} to {mode}. "
                    f"That clears the standing alarms ({count})."
                )
        elif self._session and self._session.has_alarms():
            return f"Alarms are standing. They are cleared unless the input mode is {mode} already."
        return ""

    def send(self, steps: Sequence[Step], progress: Progress) -> Outcome:
        outcome = Outcome(wrong=list(steps))
        for attempt in range(_ROUNDS):
            due = steps if any(not it.checked for it in steps) else outcome.wrong  # they interlock
            for step in progress("Sending again" if attempt else "Sending", due):
                self._send(step, outcome)
            if self._session:
                self._session.settle()
            # All of them each time: a command without a checksum can land in another's place.
            sent = [step for step in steps if step.checked and step not in outcome.refused]
            outcome = Outcome(refused=outcome.refused)
            verdicts = {True: outcome.verified, None: outcome.unverified, False: outcome.wrong}
            for step in progress("Checking", sent):
                verdicts[self._holds(step)].append(step)
            if not outcome.wrong:
                break
        return outcome

    def _send(self, step: Step, outcome: Outcome) -> None:
        if self._session and step.command:
            self._session.send(step)
        elif self._modbus and (registers := step.registers):
            try:
                if not self._holds(step) or self._is_due_anyway(registers):
                    self._modbus.write(registers.block, registers.offset, registers.values)
                    self._wrote_lines |= registers.block == "lines"
            except RefusedError as error:
                outcome.refused[step] = explain(error, registers, self._modbus)

    def _is_due_anyway(self, registers: Registers) -> bool:
        """A blank text reads as it is shown, and only a heading puts new lines in force."""
        return registers.block == "texts" or (registers.block == "schedule" and self._wrote_lines)

    def _holds(self, step: Step) -> bool | None:
        if self._modbus and (registers := step.registers):
            try:
                found = self._modbus.read(registers.block, registers.offset, len(registers.values))
            except RefusedError as error:
                removes_schedule = registers.block == "schedule" and not any(registers.values)
                if removes_schedule and error.code == BAD_ADDRESS:
                    return True  # the firmware of release 0.1 cannot have one
                raise
            return tuple(found) == registers.values
        return self._session.holds(step) if self._session else None
