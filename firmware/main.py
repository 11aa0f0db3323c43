import sys

# MicroPython looks for each of its own modules on the file system first, every time that it is
# imported. Sparing it that starts the panel 30 ms sooner.
sys.path[:] = [".frozen"]
for name in ("array", "asyncio", "errno", "io", "json", "machine", "os", "struct", "time"):
    sys.modules[name] = __import__(name)
sys.path.extend(("/lib", ""))
# An rp2 has loaded its PIO assembler, which takes more than a kilobyte of heap.
sys.modules.pop("rp2", None)
globals().pop("rp2", None)

from tocsin_firmware_boot import run  # noqa: E402  tocsin_firmware.boot, as `tocsin build` links it

run()
