"""The little that the simulator knows about each panel: one module each, registered here."""

from tocsin_host.sim.panels import visual16x2

EXAMPLES = {"visual16x2": visual16x2.EXAMPLE}
