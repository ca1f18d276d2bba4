"""The test bench: arming, recording, acting on the inputs, and safe shutdown."""
