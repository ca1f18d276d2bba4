"""What several procedures share: the restart interlock, the safety distance, and starting and stopping a machine."""
