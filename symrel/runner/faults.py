"""What the user is told when symrel itself goes wrong."""

import os
import traceback

from symrel.errors import OutOfReachError


def debugging() -> bool:
    """Say whether tracebacks are wanted."""
    return os.environ.get("SYMREL_DEBUG", "") not in ("", "0")


def fault(error: Exception) -> OutOfReachError:
    """Return an unexpected exception as a reason for having no answer."""
    if debugging():
        traceback.print_exception(error)
    if isinstance(error, MemoryError):
        return OutOfReachError("the memory ran out")
    return OutOfReachError(f"a fault in symrel ({type(error).__name__}: {error!s:.200}); SYMREL_DEBUG=1 shows where")
