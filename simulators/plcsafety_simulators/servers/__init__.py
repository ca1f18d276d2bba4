"""Servers that answer as an S7 CPU, its Web API or a Modbus device does."""
