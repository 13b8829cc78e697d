"""How large a problem may be. docs/problem-file.md lists the same figures."""

FILE_BYTES = 50_000_000
MODEL_BYTES = 200_000_000  # another solver's file, unpacked
DATA_BYTES = 100_000_000  # all data files together, and each workbook unpacked
DATA_CELLS = 5_000_000
YAML_VALUES = 500_000  # counted with every alias written out
YAML_NESTING = 32
VARIABLES = 100_000
GRID_POINTS = 10**15  # below 2^53, so that a float holds any grid index
NODES = 5_000_000  # numbers, names and operators, with every generator written out
CELLS_PER_NODE = 4  # what is handled in bulk counts this much less
NUMBERS_PER_VALUE = 16  # and so does a long list of plain numbers
NESTING = 200  # brackets and operators inside one another
EXACT_BITS = 20_000  # a longer fraction is treated as irrational
