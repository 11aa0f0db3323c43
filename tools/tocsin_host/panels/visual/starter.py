"""The sections and the messages that `tocsin init` writes for a VISUAL panel."""

EXAMPLE = """\
[alarms]
show = "first event"  # a key steps through the messages; with "sequence" they take turns
memory = true  # an alarm stays until it is reset
# The rest is beyond the original, and reaches the panel over Modbus or USB.
# overview = true  # show all the inputs at once, from power-on
# shelve_minutes = 60  # how long a shelved input stays out of service
# chatter_count = 5  # so many alarms ...
# chatter_seconds = 60  # ... in this time are chatter
# ringback_on_relay = true  # sequence R pulses the relay too

# A section for each input, 1 to 16, that is not normally open with relay.
[inputs.1]
contact = "NO"  # normally open; "NC" is normally closed
relay = true  # its alarm works the relay
# sequence = "A"  # ISA-18.1: A, M, R, F1A, F1M, F2A, F2M, F3A or F3M
# mute_horn_only = true  # option 1: MUTE does not acknowledge
# lock_in = false  # option 4: the alarm goes by itself, even unacknowledged
# first_out_group = 0  # 0 to 7
# on_delay_ms = 2000  # the alarm must last this long
# off_delay_ms = 500  # and so must its end
# may_shelve = true  # the operator may take it out of service for a while
# chatter = "report"  # or "shelve"

# A spare input as a push button: acknowledge, mute, reset, first-out reset or test.
# [inputs.16]
# button = "acknowledge"

[texts]
# counter = "ALARMS STANDING"  # above the number of alarms
# idle1 = "BOTTLING LINE"  # the two lines while there is no alarm
# idle2 = "ALL IS WELL"
"""
MESSAGES = {
    1: ["FEED PUMP", "OVERLOAD", "Let it cool,", "then reset F1"],
    2: ["GUARD DOOR", "OPEN"],
}
