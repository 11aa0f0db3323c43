"""A replay's results as JUnit XML."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from tocsin_host.transcripts.player import SKIPPED, Result


def junit(name: str, results: Sequence[Result], seconds: float, error: str = "") -> bytes:
    """`error` is what ended the replay early."""
    name = _legal(name)
    counts = {
        "tests": str(len(results) + bool(error)),
        "failures": str(sum(result.failed for result in results)),
        "errors": str(int(bool(error))),
        "skipped": str(sum(result.verdict == SKIPPED for result in results)),
        "time": f"{seconds:.3f}",
    }
    root = Element("testsuites", counts)
    suite = SubElement(root, "testsuite", counts, name=name)
    for result in results:
        title = _legal(f"line {result.step.line}: {result.step.text}")
        case = SubElement(suite, "testcase", classname=name, name=title)
        details = _legal("\n".join(result.details))
        if result.failed:
            SubElement(case, "failure", type=result.verdict, message=result.verdict).text = details
        elif result.verdict == SKIPPED:
            SubElement(case, "skipped", message=details)
    if error:
        case = SubElement(suite, "testcase", classname=name, name="replay")
        SubElement(case, "error", message=_legal(error))
    indent(root)
    document: bytes = tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"


def _legal(text: str) -> str:
    """XML cannot hold these, even escaped."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)
