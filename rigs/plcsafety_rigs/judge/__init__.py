"""The judge: it compares a trace with a rule and gives each check a verdict. It names no procedure."""
