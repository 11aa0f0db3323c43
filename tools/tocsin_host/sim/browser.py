"""Opening the page in the user's browser."""

import contextlib
import os
import subprocess
import sys
import threading


def open_page(url: str) -> None:
    """Does nothing without a desktop. The browser gets no terminal, and outlives Ctrl-C."""
    if not _has_desktop():
        return
    # Without TERM, `webbrowser` does not consider text browsers.
    environment = {name: value for name, value in os.environ.items() if name != "TERM"}
    with contextlib.suppress(OSError):  # the address has been printed
        opener = subprocess.Popen(
            [sys.executable, "-I", "-m", "webbrowser", "-t", url],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,
        )
        threading.Thread(target=opener.wait, daemon=True).start()


def _has_desktop() -> bool:
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
