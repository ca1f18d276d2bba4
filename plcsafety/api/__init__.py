"""The jobs that the command and the pytest plugin call. Their public names are in `plcsafety`."""
