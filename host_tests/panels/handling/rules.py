"""An annunciator's window, from the description of the sequences. It shares no code or table."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Window:
    sequence: str
    option_1: bool = False
    option_4: bool = False
    stands: bool = False
    abnormal: bool = False
    acknowledged: bool = False
    first: bool = False
    later: bool = False
    muted: bool = False
    quiet: bool = False  # it came without a horn

    @property
    def unacknowledged(self):
        return self.stands and not self.acknowledged

    @property
    def ringback(self):
        return self.sequence == "R" and self.acknowledged and not self.abnormal

    @property
    def horn(self):
        return self.unacknowledged and not self.muted

    @property
    def lamp(self):
        if not self.stands:
            return "dark"
        if self.first and self._is("F3"):
            return "first, acknowledged" if self.acknowledged else "first"
        if self.ringback:
            return "slow"
        steady = self.acknowledged or (self.later and self._is("F1", "F2"))
        return "steady" if steady else "fast"

    def after(self, event):
        new = getattr(self, "_" + event.replace(" ", "_").replace("-", "_"))()
        done = new.acknowledged and not new.abnormal and not new.first
        return self._off() if done and self.sequence.endswith("A") else new

    def _is(self, *families):
        return self.sequence.startswith(families)

    def _off(self):
        return Window(self.sequence, self.option_1, self.option_4)

    def _new(self, **marks):
        return replace(self._off(), stands=True, abnormal=True, **marks)

    def _abnormal(self):
        if not self.stands or self.ringback:
            return self._new(first=self._is("F"))
        return replace(self, abnormal=True, muted=self.muted and (self.abnormal or self.quiet))

    def _follows(self):
        return self if self.stands else self._new(later=True)

    def _follows_muted(self):
        return (
            self
            if self.stands
            else self._new(later=True, muted=self._is("F1"), quiet=self._is("F1"))
        )

    def _overtaken(self):
        if self.first and self.abnormal and not self.acknowledged:
            return replace(self, first=False, later=True)
        return self

    def _restored(self):
        return self if self.stands else self._new()

    def _normal(self):
        if self.option_4 and not self.acknowledged:
            return self._off()
        return replace(self, abnormal=False)

    def _acknowledge(self):
        if not self.unacknowledged:
            return self
        return replace(
            self, acknowledged=True, muted=False, quiet=False, first=self.first and self._is("F3")
        )

    def _mute(self):
        if not self.option_1:
            return self._acknowledge()
        return replace(self, muted=self.unacknowledged or self.ringback)

    def _resound(self):
        if not self.abnormal:
            return self
        later = self.later and not self.acknowledged
        return replace(self, acknowledged=False, muted=False, quiet=False, later=later)

    def _reset(self):
        return self._off() if self.acknowledged and not (self.abnormal or self.first) else self

    def _first_out_reset(self):
        return replace(self, first=False) if self._is("F3") else self
