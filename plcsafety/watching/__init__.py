"""Shows and records the live values of signals, for `plcsafety watch`. It never writes to a device."""
