"""The sections and the messages that `tocsin init` writes for a VISUAL panel."""

EXAMPLE = """\
[alarms]
memory = true  # an alarm stays until it is reset
# show = "sequence"  # the messages take turns; with "first event" a key steps through them
# The rest is beyond the original, and reaches the panel over Modbus or USB.
# overview = true  # show all the inputs at once, from power-on
# shelve_minutes = 60  # how long a shelved input stays out of service
# chatter_count = 5  # so many alarms ...
# chatter_seconds = 60  # ... in this time are chatter
# ringback_on_relay = true  # sequence R pulses the relay too
# auto_silence_s = 300  # the horn stops by itself
# resound_minutes = 30  # an alarm that is still abnormal sounds again
# order = "priority"  # of the list; or "oldest" or "newest"

# For every point, unless it says otherwise.
# [defaults]
# sequence = "A"

# A point is an alarm number. Its contact, an instrument or a host can raise it.
# [points.1]
# tag = "XA-101"
# contact = "NC"  # normally closed; "NO" is normally open
# relay = false  # its alarm does not work the relay
# priority = "high"  # or medium, low, or status, which never sounds
# sequence = "F1A"  # ISA-18.1: A, M, R, F1A, F1M, F2A, F2M, F3A or F3M
# mute_horn_only = true  # option 1: MUTE does not acknowledge
# lock_in = false  # option 4: the alarm goes by itself, even unacknowledged
# first_out_group = 0  # 0 to 7
# on_delay_ms = 2000  # the alarm must last this long, up to an hour
# off_delay_ms = 500  # and so must its end
# inhibited_by = 2  # no alarm while that point is abnormal
# may_shelve = true  # the operator may take it out of service for a while
# chatter = "report"  # or "shelve"

# On a board with outputs, such as pico-64.
# [outputs.1]
# follows = "common"  # or horn, unacknowledged, lamp, repeat, first out or healthy
# points = [1, "2-8"]  # and/or priority = "high"; without either, all
# reflash = true  # it drops for half a second at each further alarm
# fail_safe = true  # it is energised while all is well

# A spare input as a push button: acknowledge, mute, reset, first-out reset or test.
# [points.16]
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
