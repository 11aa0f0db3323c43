"""The Modbus RTU server: what it does with a request, and the map of what it offers."""
