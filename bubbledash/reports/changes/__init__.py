"""What a new release changed, in words and figures."""
