"""What the five methods say about one series, on one timeline, and how far they agree."""

from bubbledash.analytics.comparison.result import Agreement, Comparison
from bubbledash.analytics.comparison.voices import METHODS, Mark, Voice

__all__ = ["METHODS", "Agreement", "Comparison", "Mark", "Voice"]
