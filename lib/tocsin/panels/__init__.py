"""One package for each device that Tocsin stands in for.

A panel's package has a `panel` module with `create(kit)`, which the firmware imports, and a `spec`
module with the defaults and limits that `tocsin build` applies.
"""

# The number marks a store as that panel's. It is part of the stored format: never reuse one.
PANELS = {"visual16x2": 1}
