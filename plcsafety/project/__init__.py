"""The project file: its models, quantities and checks."""
