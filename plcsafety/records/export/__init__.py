"""Writes records, traces and due dates as files for other programs."""
