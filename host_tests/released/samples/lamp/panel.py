class Lamp:
    def __init__(self, kit):
        self.on = False
        kit.screen.write(0, 0, b"LAMP")

    def on_input(self, index, inputs):
        self.on = inputs.levels() & 1 == 1

    def tick(self, now_ms, keys):
        pass

    def relay(self):
        return self.on

    def buzzer(self):
        return False

    def registers(self):
        return ()

    def link(self, port, settings):
        return Link(self, port)


class Link:
    def __init__(self, lamp, port):
        self._lamp = lamp
        self._port = port

    def serve(self):
        port = self._port
        if port.receive() and port.has_room(1):
            port.start += 1
            port.send(b"1" if self._lamp.on else b"0", 1)
        return 0


def create(kit):
    return Lamp(kit)
