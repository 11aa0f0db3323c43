DISPLAY = "16x2"
PORT = {"baud": 9600, "parity": "none", "stop": 1, "address": 1}
ADDRESSES = range(1, 2)
SETTINGS = {}


def problems(config):
    return []
