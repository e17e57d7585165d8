"""`Network`, and the `Links` through which the layers above read it."""
