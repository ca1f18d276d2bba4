"""Models of safety logic and of the machines that it controls.

Each model works as a PLC's function block does: `scan` is called once in each cycle, with the
time in seconds and the inputs, and returns the outputs. `machine.Logic` describes the interface.

The models share no code with the rules or the judge, so that a mistake cannot agree with itself.
"""
