"""A Modbus master for the register map that every panel has."""

from tocsin_host.lines.modbus import *
