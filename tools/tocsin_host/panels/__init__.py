"""All that the host tools know of each panel, in a folder of its name.

| File | Holds | For |
|---|---|---|
| `client.py` | Its commands as bytes, and a `Client` | Scripts, and the files below |
| `dialect.py` | A `dialects.base.Dialect` | `send`, `record`, `replay` and the traffic view |
| `example.py` | An `EXAMPLE`, which is a `sim.panels.example.Example` | `sim` |
| `project.py` | A `project.panels.Contents` | Texts or parameters in a project |
| `program.py` | A `program.plan.Planner` | Storing those on the panel |
| `events.py` | `SETTINGS`: see `lines.events.describe` | `events` |
| `holdings.py` | `Holdings`, as in `sim.holdings`. Optional | The simulator's tags and texts |
| `transcript.txt` | Every command, with its reply | `replay` |

The tools find these by name, through `config.panels`. `visual` has what both VISUALs share.
"""
