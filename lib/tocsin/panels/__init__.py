"""One package for each device that Tocsin stands in for.

A panel's package has a `panel` module with `create(kit)`, which the firmware imports, and a `spec`
module with the defaults and limits that `tocsin build` applies.
"""

from tocsin.core.viper import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from tocsin.core.interfaces import Panel
    from tocsin.kit import Kit

# The number marks a store as that panel's. It is part of the stored format: never reuse one.
PANELS = {"visual16x2": 1, "visual16": 2, "qtp03": 3, "tly": 4, "pw20i": 5}


def create_panel(name: str, kit: "Kit") -> "Panel":
    """Import that panel alone. `tocsin build` follows these imports, so no name is computed."""
    if name == "visual16x2":
        from tocsin.panels.visual16x2.panel import create
    elif name == "visual16":
        from tocsin.panels.visual16.panel import create
    elif name == "qtp03":
        from tocsin.panels.qtp03.panel import create
    elif name == "tly":
        from tocsin.panels.tly.panel import create
    elif name == "pw20i":
        from tocsin.panels.pw20i.panel import create
    else:
        raise ValueError("unknown panel")
    return create(kit)
