"""PFH, PFD, SIL and PL. Pure calculation: no sockets, clocks or files."""
