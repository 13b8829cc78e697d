"""The methods. They work on grid indices, always minimise, and print nothing."""
