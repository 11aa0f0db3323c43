from tocsin_firmware_boot import run  # `tocsin build` links tocsin_firmware.boot into this module

run()
