"""Simulated devices, safety logic and plant, served over real sockets. Not a public interface."""
