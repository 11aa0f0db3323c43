"""The TLY's commands and its `Client`."""

from tocsin_host.panels.tly.client import *
