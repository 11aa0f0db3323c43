"""Writes an exception out, with the names that the build has shortened spelt in full.

The legend has a line for each unit: its name in quotes, then ` short=long` for each function.
"""

import io
import sys

_LEGEND = "/lib/tocsin_names.txt"


def explain(error: Exception) -> str:
    if not hasattr(sys, "print_exception"):  # CPython
        return repr(error) + "\n"
    text = io.StringIO()
    sys.print_exception(error, text)
    try:
        with open(_LEGEND) as file:
            legend = file.read()
        return "\n".join([_spelt_out(line, legend) for line in text.getvalue().split("\n")])
    except (OSError, MemoryError):
        return text.getvalue()


def _spelt_out(line: str, legend: str) -> str:
    start = legend.find('"%s"' % line.split('"')[1]) if line.startswith('  File "') else -1
    if start >= 0:
        head, name = line.rsplit(" ", 1)
        end = legend.find("\n", start)
        at = legend.find(" %s=" % name, start, end)
        if at >= 0:
            return head + " " + legend[at + len(name) + 2 : end].split(" ", 1)[0]
    return line
