"""Talking to any panel over a serial line: the port, requests and replies, and Modbus."""
