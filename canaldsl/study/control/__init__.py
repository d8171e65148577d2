"""On-line control: choosing a policy by simulating ahead from the present state."""
