"""Tests with the key `while`, which are judged in one operating mode only."""
