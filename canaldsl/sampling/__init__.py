"""Random numbers, the designs that arrange them, and the distributions that turn them into draws."""
