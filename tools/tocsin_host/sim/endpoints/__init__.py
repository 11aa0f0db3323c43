"""The host's end of a serial port: a TCP socket, a pseudo-terminal or a real port."""
