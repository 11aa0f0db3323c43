"""The VISUAL16's commands and its `Client`."""

from tocsin_host.panels.visual16.client import *
