"""Whether a table says that it was simulated."""

import re

from engine.tables.table import Table


def is_simulated(table: Table) -> bool:
    """Our logs say so above the data, and our exports in a column of ones."""
    columns = table.matching("simulated") + table.matching("simulado")
    in_preamble = any(re.search(r"StackScout .* - simulated", line) for line in table.preamble)
    return in_preamble or any((column.numbers == 1).any() for column in columns)
