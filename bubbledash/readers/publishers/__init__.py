"""The datasets that Bubbledash knows by name, and how it downloads them."""
