"""The design, compared with the configured and the installed hardware."""
