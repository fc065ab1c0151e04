"""Signs of life: a large class's figures take minutes to draw."""

import sys
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

T = TypeVar("T")
EVERY = 5.0  # s


def counted(items: Collection[T], what: str) -> Iterator[T]:
    """The `items`, with a line such as "Paper 40 of 300" whenever the wait has been long."""
    said = time.monotonic()
    for number, item in enumerate(items, 1):
        yield item
        if time.monotonic() - said >= EVERY:
            print(f"{what} {number} of {len(items)}", file=sys.stderr, flush=True)
            said = time.monotonic()
