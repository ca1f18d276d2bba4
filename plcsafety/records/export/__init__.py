"""Records, traces and due dates as files for other programs."""
