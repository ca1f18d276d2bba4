"""A guided run: an operator follows a list of steps, and the judge ticks each off when it sees it in the trace.

- `steps`: what a step is. Each procedure writes its own in its `operator.py`.
- `loop`: records, judges again and again, and shows the progress.
- `guide`: turns the trace so far into the `progress` of each step. Its docstring lists the stages.
- `cannot_pass`: what the operator is told before the first step, if the test itself rules out a pass.

Nothing here stores a guided run. For that, see `plcsafety/runs/guided.py`.
"""
