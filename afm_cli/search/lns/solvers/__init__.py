"""How a large neighbourhood search solves for what is not fixed, a file for each way."""
