"""Stimuli: the situations each procedure provokes. They decide no verdict."""
