"""A PLC's side of the VISUAL16X2 protocol, written from the manual. It uses none of our code."""

PATIENCE_MS = 200
_STEP_MS = 10


def bcc(data):
    return b"%02X%02X" % (len(data) & 0xFF, sum(data) & 0xFF)


def framed(text, start=b"%"):
    """`framed("D")` is `%D0269` and a CR. A `str` goes out as Latin-1."""
    data = start + (text.encode("latin-1") if isinstance(text, str) else text)
    return data + bcc(data) + b"\r"


def unframed(reply):
    """What lies between a reply's `&` and its BCC, which must be right."""
    body = reply[1:-5]
    assert reply == framed(body, b"&")
    return body.decode("ascii")


def exchange(rig, data, port="serial"):
    """Send bytes as they are. Returns the reply's body, or None if there is no reply."""
    rig.send(data, port)
    reply = b""
    for _ in range((len(data) + PATIENCE_MS) // _STEP_MS):  # a byte takes about 1 ms
        rig.run(_STEP_MS)
        reply += rig.receive(port)
        if reply.endswith(b"\r"):
            break
    return unframed(reply) if reply else None


def ask(rig, text, port="serial"):
    return exchange(rig, framed(text), port)


def order(rig, *texts):
    """Send commands that must each be answered with OK."""
    for text in texts:
        reply = ask(rig, text)
        assert reply == text[0] + "OK", f"%{text} was answered with {reply}"


def configure(rig, types="", mode="O", view="P", memory="S"):
    """Send `%s`. Inputs beyond those in `types` are normally open with relay."""
    order(rig, "s" + types.ljust(16, "0") + mode + view + memory)


def alarms(rig):
    """The alarm list up to the first `000`, which is how an empty position reads."""
    found = []
    while len(found) < 64 and (number := int(ask(rig, f"A{len(found) + 1:02}"))):
        found.append(number)
    return found
