"""The connector for Siemens S7 over ISO-on-TCP. It uses the protocol layer of python-snap7."""
