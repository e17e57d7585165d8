"""Make `voterlib` mean the one beside this book.

An environment remembers the checkout that it was installed from. In a copy, that is the original.
"""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
IN_CHECKOUT = (ROOT / "_toc.yml").exists()  # and not installed with the package


def use_own_library() -> None:
    own = ROOT / "voterlib" / "__init__.py"
    if not own.exists():
        return
    imported = getattr(sys.modules.get("voterlib"), "__file__", None)
    if imported and not own.samefile(imported):
        raise ImportError(
            f"voterlib was imported from {Path(imported).parent}, but this book belongs "
            f"to {own.parent}. Restart the kernel and import voterlib_book first, or run "
            f"`make install` in {ROOT}."
        )
    sys.path.insert(0, str(ROOT))


use_own_library()
