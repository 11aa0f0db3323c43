import gc
import sys

# MicroPython searches the whole path for `time`, `struct` and the like at each import, and a look
# at the flash takes milliseconds. So `lib` is on the path only until our two packages are found.
path = sys.path[:]
try:
    sys.path[:] = ["lib"]
    __import__("tocsin")
    __import__("tocsin_firmware")
    sys.path[:] = [".frozen"]
    from tocsin_firmware.library import serve

    library = serve(("tocsin", "tocsin_firmware"))
    from tocsin_firmware.boot import load

    firmware = load()
    library.entries.clear()  # later imports are few
    library.tight = gc.mem_free() < 64 * 1024
    import asyncio

    try:
        asyncio.run(firmware.main())
    except KeyboardInterrupt:
        firmware.stop()
        raise
finally:
    sys.path[:] = path  # for the prompt, after a Ctrl-C
