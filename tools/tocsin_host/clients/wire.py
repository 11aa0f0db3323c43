"""What the clients share, such as `NoAnswerError`."""

from tocsin_host.lines.wire import *
