"""Plays a transcript, and judges each reply.

Steps are played in their order. Replies are judged an exchange at a time, and matched up as a diff
matches lines, so that one reply too many or too few does not put all the others out of step.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from tocsin_host.dialects import Decoder, Frame
from tocsin_host.dialects.notation import ANY_RUN, spell
from tocsin_host.errors import UserError
from tocsin_host.transcripts.conversation import PAUSE_MS, Conversation, Heard
from tocsin_host.transcripts.steps import Action, Look, Reply, Request, Step, Wait, matches
from tocsin_host.transcripts.targets import RealPort, Simulated

SAME = "same"
SKIPPED = "skipped"
DIFFERS = "differs"
MISSING = "missing"
UNEXPECTED = "unexpected"

_SILENCES = 3  # from a port that has never answered, before the rest is given up
_DEEPEST_PIPELINE = 32  # exchanges
_GAP_CHARACTERS = 4  # between frames, as Modbus wants


@dataclass(frozen=True)
class Result:
    step: Step
    verdict: str
    details: Sequence[str] = ()

    @property
    def failed(self) -> bool:
        return self.verdict not in (SAME, SKIPPED)


def exchanges(steps: Sequence[Step]) -> list[list[Step]]:
    """Each ends with its replies. Those of a host that did not wait for a reply stay together."""
    runs: list[list[Step]] = [[]]
    for step in steps:
        if runs[-1] and isinstance(runs[-1][-1], Reply) and not isinstance(step, Reply):
            runs.append([])
        runs[-1].append(step)
    joined: list[list[Step]] = []
    for run in runs:
        joined.append(run)
        surplus = 0
        for back, earlier in enumerate(reversed(joined[-_DEEPEST_PIPELINE:]), start=1):
            surplus += sum(isinstance(it, Reply) - isinstance(it, Request) for it in earlier)
            if surplus <= 0:
                joined[-back:] = [[step for part in joined[-back:] for step in part]]
                break
    return joined


class Player:
    def __init__(
        self,
        target: RealPort | Simulated,
        decoder: Decoder,
        binary: bool,
        timeout_ms: float,
        longest_wait_ms: float | None = None,
    ) -> None:
        self._target = target
        self._line = Conversation(target, decoder)
        self._binary = binary
        self._timeout_ms = timeout_ms
        self._longest_wait_ms = float("inf") if longest_wait_ms is None else longest_wait_ms
        self._request: Request | None = None
        self._frames: list[Frame] = []  # of that request
        self._silences = 0

    def play(self, steps: Sequence[Step]) -> Iterator[Result]:
        """Raises `UserError` if the port is lost, or never answers."""
        parts = exchanges(steps)
        for part in parts:
            yield from self._exchange(part, last=part is parts[-1])
            enough = 1 if part is parts[-1] else _SILENCES
            dead = self._silences >= enough and not self._line.ever_heard
            if dead and isinstance(self._target, RealPort):
                raise self._target.wire.no_answer(b"")

    def _exchange(self, steps: Sequence[Step], last: bool) -> list[Result]:
        line = self._line
        results = []
        context: dict[Reply, list[str]] = {}  # each reply that is due, and what led to it
        lost = 0
        for step, following in zip_longest(steps, steps[1:]):
            if isinstance(step, Request):
                self._send(step, awaited=isinstance(following, Reply | Wait))
            elif isinstance(step, Reply):
                context[step] = self._context()
                lost += not self._await(list(context), len(context) - lost)
            elif isinstance(step, Wait):
                line.listen(min(step.ms, self._longest_wait_ms))
            elif isinstance(step, Look):
                results.append(self._look(step))
            elif isinstance(step, Action):
                if not isinstance(self._target, Simulated):
                    raise UserError(f"Line {step.line} needs the simulator.")
                line.listen(self._target.act(step))
        self._silences += lost
        replies = list(context)
        if not lost and not _all_match(replies, line.heard):  # the right one may be yet to come
            line.listen(self._timeout_ms, lambda: _all_match(replies, line.heard[-len(replies) :]))
        if last:
            line.listen(2 * PAUSE_MS)
            line.finish()
        heard, line.heard = line.heard, []
        results += self._judge(context, heard, steps[0])
        blamed = {result.step for result in results}
        results += [
            Result(step, SAME)  # it has no reply, and got none
            for step, following in zip_longest(steps, steps[1:])
            if isinstance(step, Request) and not isinstance(following, Reply) and step not in blamed
        ]
        return sorted(results, key=lambda result: result.step.line)

    def _send(self, request: Request, awaited: bool) -> None:
        self._line.listen(_GAP_CHARACTERS * self._target.character_ms * self._binary)
        self._request = request
        self._frames = self._line.send(request)
        if not awaited and any(frame.answered or frame.problem for frame in self._frames):
            self._line.listen(PAUSE_MS)  # so that a reply is laid at the right door

    def _await(self, replies: Sequence[Reply], count: int) -> bool:
        heard = self._line.heard
        # One line may hold several replies, so its length counts too.
        length = sum(code != ANY_RUN for reply in replies[-count:] for code in reply.codes)

        def enough() -> bool:
            return len(heard) >= count and sum(len(it.frame.data) for it in heard) >= length

        return self._line.listen(self._timeout_ms, enough) or len(heard) >= count

    def _look(self, step: Look) -> Result:
        target = self._target
        if not isinstance(target, Simulated):
            return Result(step, SKIPPED, ["only the simulator can be looked at"])
        if self._line.listen(self._timeout_ms, lambda: target.look(step.name) == step.wanted):
            return Result(step, SAME)
        details = [f"expected  {step.wanted}", f"got       {target.look(step.name)}"]
        return Result(step, DIFFERS, details)

    def _context(self) -> list[str]:
        if not self._request:
            return []
        meaning = "; ".join(frame.meaning for frame in self._frames)
        reasons = [frame.problem or frame.doubt for frame in self._frames]
        sent = f"sent      {spell(self._request.data, self._binary)}  {meaning}".rstrip()
        return [sent, *(f"note      {reason}" for reason in reasons if reason)]

    def _judge(
        self, context: dict[Reply, list[str]], heard: Sequence[Heard], first: Step
    ) -> Iterator[Result]:
        if _all_match(list(context), heard):
            yield from (Result(reply, SAME) for reply in context)
            return
        for reply, got in _pair(list(context), heard):
            details = [*context[reply], f"expected  {reply.text[1:].strip()}"] if reply else []
            if got:
                words = got.frame.problem or got.frame.meaning
                details.append(f"got       {spell(got.frame.data, self._binary)}  {words}")
            if reply and got:
                same = reply.matches(got.frame.data)
                yield Result(reply, SAME) if same else Result(reply, DIFFERS, details)
            elif reply:
                yield Result(reply, MISSING, details)
            elif got:
                sent = [f"sent      {spell(got.after.data, self._binary)}"] if got.after else []
                yield Result(got.after or first, UNEXPECTED, sent + details)


def _all_match(replies: Sequence[Reply], heard: Sequence[Heard]) -> bool:
    codes = tuple(code for reply in replies for code in reply.codes)
    if ANY_RUN not in codes:  # which could swallow a whole reply
        return matches(codes, b"".join(it.frame.data for it in heard))
    pairs = zip(replies, heard)
    return len(replies) == len(heard) and all(reply.matches(it.frame.data) for reply, it in pairs)


def _pair(
    replies: Sequence[Reply], heard: Sequence[Heard]
) -> Iterator[tuple[Reply | None, Heard | None]]:
    """In order. Whichever side has more loses those that match nothing at the other's head."""
    due, came = list(replies), list(heard)
    while due and came:
        fits = due[0].matches(came[0].frame.data)
        if not fits and len(came) > len(due):
            spare = came[: len(came) - len(due) + 1]
            early = came[0].after is None or came[0].after.line < (came[1].after or due[0]).line
            if early or any(due[0].matches(it.frame.data) for it in spare):
                yield None, came.pop(0)
                continue
        later = due[1 : max(0, len(due) - len(came) + 1)]
        if not fits and any(it.matches(came[0].frame.data) for it in later):
            yield due.pop(0), None
            continue
        yield due.pop(0), came.pop(0)
    yield from zip_longest(due, came)
