"""The sequences of input changes that a rig plays."""
