"""The QTP 03's commands and its `Client`."""

from tocsin_host.panels.qtp03.client import *
