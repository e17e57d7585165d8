"""Pickles of format 1 name these modules. The package looks here too, so that they still open."""
