"""What a checked model is: frozen data, with every time in ticks. Imports nothing else of ours."""
