"""What the simulator reads from the store of a VISUAL16X2."""

from tocsin_host.panels.visual.holdings import Holdings

__all__ = ["Holdings"]
