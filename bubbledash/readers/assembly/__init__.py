"""From the series that a layout found to one Panel: bad cells, duplicates, sheets and several files."""
