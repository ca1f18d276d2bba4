"""Models of safety logic and of the machines that it controls."""
