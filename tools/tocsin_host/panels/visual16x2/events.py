"""The words for the settings that a VISUAL16X2 logs as changed."""

from tocsin_host.panels.visual.events import SETTINGS

__all__ = ["SETTINGS"]
