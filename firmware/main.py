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

    main, supervisor = load()
    del load  # so that the start-up code leaves the heap
    library.finish()
    import asyncio

    try:
        # This is `asyncio.run`, less a call that would stay on the stack for good.
        asyncio.run_until_complete(asyncio.create_task(main))  # type: ignore[attr-defined]
    except KeyboardInterrupt:
        if supervisor:
            supervisor.stop()
        raise
finally:
    sys.path[:] = path  # for the prompt, after a Ctrl-C
