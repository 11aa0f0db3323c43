"""The control law: which part may act, and in what order. Commands take effect at the next step."""

from tocsin.core.viper import const
from tocsin.panels.tly import inputs, words
from tocsin.panels.tly.alarms import Alarms, Limit
from tocsin.panels.tly.defrost import Defrost, WallClock
from tocsin.panels.tly.inputs import Probe
from tocsin.panels.tly.outputs import Auxiliary, Compressor, Fans, Thermostat
from tocsin.panels.tly.parameters import DALC, DALD, DTYP, HAL, LAL, OAD, OD, PAL, SDEF, SPAT, TCC
from tocsin.panels.tly.settings import LONG_AGO, STOPPED, timed

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.panels import Device
    from tocsin.panels.tly.settings import Settings

# Out1 to Out4. The last three have inverted twins, from INVERTED on.
COMPRESSOR = const(1)
HEATER = const(2)
FANS = const(3)
AUXILIARY = const(4)
SILENCEABLE = const(5)
ANY_ALARM = const(6)
LATCHED = const(7)
INVERTED = const(8)


class Controller:
    def __init__(self, device: "Device", settings: "Settings") -> None:
        self.settings = settings
        self.signals, sensor = device.wiring.open_signals(2)
        self.room = Probe(0, settings, self.signals, sensor)
        self.evaporator = Probe(1, settings, self.signals, sensor)
        self.contact = inputs.Contact(settings, device.wiring.inputs.levels() & 1 == 1)
        self.clock = WallClock(device.recorder, settings)
        self.compressor = Compressor(settings)
        self.defrost = Defrost(settings, self.evaporator, self.compressor, self.clock)
        self.auxiliary = Auxiliary(settings)
        self.alarms = Alarms(settings, device)
        self.standby = False
        self.cycling = False  # the continuous cycle
        self.starting = True  # the delay od
        self.outputs = 0  # a bit for each choice of Out1 to Out4
        self._thermostat = Thermostat(settings, self.room)
        self._fans = Fans(settings, self.evaporator, self.defrost)
        self._high = Limit(settings, self.room, HAL, 1)
        self._low = Limit(settings, self.room, LAL, -1)
        self._powered_ms = self._awake_ms = self._cycle_ms = self._door_ms = STOPPED
        self._cycle_ended_ms = LONG_AGO

    def state(self) -> int:
        if self.standby:
            return words.STANDBY
        return words.DEFROSTING if self.defrost.on else words.REGULATING

    def step(self, step_ms: int) -> None:
        self.room.step(step_ms)
        self.evaporator.step(step_ms)
        self.clock.step(step_ms)
        self.contact.step(step_ms)
        self._obey_contact()
        if self.starting:
            self._start(step_ms)
        halted = self.standby or self.starting or self.contact.acting == inputs.ALARM_STOPS_ALL
        self._time_cycle(step_ms)
        self._regulate(step_ms, halted)
        self._watch(step_ms)
        self._gather_outputs()

    def _obey_contact(self) -> None:
        function = self.contact.function
        active = self.contact.acting != 0
        if function == inputs.CHOOSES_SET_POINT:
            self.settings.values[SPAT] = 2 if active else 1
        elif not self.contact.changed:
            return
        elif function == inputs.SWITCHES_AUXILIARY:
            self.auxiliary.switched = active
        elif function == inputs.SWITCHES_ON:
            self.standby = not active
        elif function == inputs.STARTS_DEFROST and active:
            self.defrost.start()
        elif function == inputs.STARTS_CYCLE and active:
            self.cycling = True

    def _start(self, step_ms: int) -> None:
        self._powered_ms = timed(self._powered_ms, True, step_ms)
        self.starting = self._powered_ms < self.settings.ms(OD)
        if not self.starting and self.settings.values[SDEF]:
            self.defrost.start()

    def _time_cycle(self, step_ms: int) -> None:
        self._cycle_ms = timed(self._cycle_ms, self.cycling, step_ms)
        if self.standby or self._cycle_ms >= self.settings.ms(TCC):
            self.cycling = False
            self._cycle_ms = STOPPED
        self._cycle_ended_ms = timed(self._cycle_ended_ms, not self.cycling, step_ms)

    def _regulate(self, step_ms: int, halted: bool) -> None:
        acting = self.contact.acting
        defrost = self.defrost
        compressor = self.compressor
        defrost.step(step_ms, not (halted or self.cycling or acting == inputs.ENDS_DEFROST))
        self._thermostat.step(step_ms)
        hot_gas = defrost.on and self.settings.values[DTYP] == 1
        resting = (defrost.on and not hot_gas) or defrost.rests_compressor()
        compressor.step(
            step_ms,
            self.cycling or self._thermostat.calling,
            hot_gas,
            halted or resting or acting == inputs.DOOR_STOPS_BOTH,
        )
        self._fans.step(compressor.on, halted or self._door_open())
        self.auxiliary.step(step_ms, compressor.on, halted)

    def _door_open(self) -> bool:
        return inputs.DOOR_STOPS_FANS <= self.contact.acting <= inputs.DOOR_STOPS_BOTH

    def _watch(self, step_ms: int) -> None:
        settings = self.settings
        awake = not self.standby
        acting = self.contact.acting
        self._awake_ms = timed(self._awake_ms, awake, step_ms)
        self._door_ms = timed(self._door_ms, awake and self._door_open(), step_ms)
        excluded = (
            self._awake_ms < settings.ms(PAL)
            or self.defrost.ended_ms < settings.ms(DALD)
            or self._cycle_ended_ms < settings.ms(DALC)
        )
        standing = self.room.fault | self.evaporator.fault
        if self._high.step(step_ms, awake, excluded):
            standing |= words.TOO_WARM
        if self._low.step(step_ms, awake, excluded):
            standing |= words.TOO_COLD
        if self._door_ms >= settings.ms(OAD):
            standing |= words.DOOR_OPEN
        if awake and (acting == inputs.ALARM or acting == inputs.ALARM_STOPS_ALL):
            standing |= words.EXTERNAL
        self.alarms.take(standing)

    def _gather_outputs(self) -> None:
        alarms = self.alarms
        outputs = 0
        if not self.standby:
            outputs = (
                self.compressor.on << COMPRESSOR
                | self.defrost.on << HEATER
                | self._fans.on << FANS
                | self.auxiliary.on << AUXILIARY
                | (alarms.engine.horns > 0) << SILENCEABLE
                | (alarms.standing != 0) << ANY_ALARM
                | (alarms.standing | alarms.remembered != 0) << LATCHED
            )
        self.outputs = outputs | (outputs >> SILENCEABLE ^ 0b111) << INVERTED
