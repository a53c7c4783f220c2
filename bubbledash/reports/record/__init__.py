"""The monitor's track record, in plain words and charts."""
