from tocsin_firmware.boot import run

run()
