"""Opens a serial port or a pyserial URL."""

from tocsin_host.lines.port import *
