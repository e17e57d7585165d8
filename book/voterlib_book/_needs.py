"""A plain install of voterlib brings this package, but not what it imports."""

from importlib.util import find_spec

if missing := [name for name in ("IPython", "matplotlib") if not find_spec(name)]:
    raise ImportError(
        f"voterlib_book needs {' and '.join(missing)}. Install the extra `book`: in a "
        'clone, run `pip install ".[book]"`.'
    )
