"""Waits at locks in series without simulating, after Wei, Dai and Schonfeld."""
