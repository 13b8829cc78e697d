"""The paper's frame for a model that calls Python functions, where calls are the cost."""
