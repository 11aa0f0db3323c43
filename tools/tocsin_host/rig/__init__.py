"""A board on the bench: the chip models, wired as `config.json` says, seen from outside.

Everything here but `remote` also runs on the MicroPython unix port.
"""

import sys

from tocsin_host.rig.base import KEYS, Rig
from tocsin_host.rig.virtual import VirtualRig

if sys.implementation.name != "micropython":
    from tocsin_host.rig.remote import RemoteRig, open_rig

__all__ = ["KEYS", "RemoteRig", "Rig", "VirtualRig", "open_rig"]
