"""The papers' experiments, rerun through the public API. `python -m validation` writes docs/validation/."""
