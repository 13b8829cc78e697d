"""The paper's Algorithm 5.1, and the two methods that it is compared with."""
