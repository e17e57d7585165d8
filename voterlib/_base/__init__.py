"""What every layer uses: argument checks, types, warnings, pickling, compilation and randomness."""
