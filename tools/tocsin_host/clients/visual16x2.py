"""The VISUAL16X2's commands and its `Client`."""

from tocsin_host.panels.visual16x2.client import *
