"""What the procedures for a guarded output share: restart interlock, safety distance, and running the machine."""
