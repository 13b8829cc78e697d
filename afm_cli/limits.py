"""How large a problem may be. docs/problem-file.md lists the same figures."""

FILE_BYTES = 10_000_000
YAML_VALUES = 500_000  # counted with every alias written out
YAML_NESTING = 32
VARIABLES = 100_000
GRID_POINTS = 10**15  # below 2^53, so that a float holds any grid index
NODES = 4_000_000  # numbers, names and operators, with every generator written out
FORECAST_FROM = 50_000  # nodes or characters, beyond which the full size is worked out first
NESTING = 200  # brackets and operators inside one another
EXACT_BITS = 20_000  # a longer fraction is rounded to a float
