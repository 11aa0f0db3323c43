import sys

# MicroPython searches the whole path for `time`, `struct` and the like at each import, and a look
# at the flash takes milliseconds. So `lib` is on the path only until our two packages are found.
usual_path = sys.path[:]
try:
    sys.path[:] = ["lib"]
    packages = __import__("tocsin"), __import__("tocsin_firmware")
    sys.path[:] = [".frozen"]
    from tocsin_firmware.library import serve

    serve(packages)
    from tocsin_firmware.boot import load

    firmware = load()
    import asyncio

    try:
        asyncio.run(firmware.main())
    except KeyboardInterrupt:
        firmware.stop()
        raise
finally:
    sys.path[:] = usual_path  # for the prompt, after a Ctrl-C
