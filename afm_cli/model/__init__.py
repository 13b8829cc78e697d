"""A problem, and the way from a YAML file to one."""
