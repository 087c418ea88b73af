"""Copies sparse rows from one table to another, looking each name up once however many rows hold it."""

from algorithms.structures.arrays import ints
from algorithms.structures.sparse_rows import SparseRows


class RowCopier:
    def __init__(self, source: SparseRows, target: SparseRows) -> None:
        self.source = source
        self.target = target
        self.columns = ints(source.names.settings.size + 1, -1)  # by the source's column: the target's

    def copy(self, slot: int) -> None:
        """Leaves the target exactly as appending `source.row(slot)` would."""
        source, target, shift = self.source, self.target, self.source.shifts.data[slot]
        target.shifts.push(-1 if shift < 0 else target.columns.size - target.amounts.size)
        for entry in range(source.starts.data[slot], source.starts.data[slot + 1]):
            column = source.columns.data[entry]
            if self.columns[column] < 0:
                self.columns[column] = target.names.number(source.names.names[column])
            target.columns.push(self.columns[column])
            if shift >= 0:
                target.amounts.push(source.amounts.data[entry - shift])
        target.starts.push(target.columns.size)
