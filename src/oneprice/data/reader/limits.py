"""The largest files that are read."""

from oneprice.core.errors import InputError

MAX_BYTES = 200_000_000
# Plain text takes less memory for its size than the other formats.
MAX_TEXT_BYTES = 400_000_000
MAX_SERIES = 5_000
MAX_KINDS = 1_000
MAX_PERIODS = 100_000
# Empty cells count too: a small but sparse file could otherwise ask for gigabytes.
MAX_CELLS = 100_000_000


class TooLargeError(InputError):
    """The file is past one of the limits."""


def check_bytes(size: int, state: str = "", *, text: bool = False) -> None:
    """Refuse a file of `size` bytes, in a `state` such as " once unpacked", past the limit."""
    if size > (limit := MAX_TEXT_BYTES if text else MAX_BYTES):
        raise TooLargeError(
            f"The file is larger than the limit of {limit / 1e6:g} MB{state}. "
            "Save only the commodity, markets or years that you need."
        )


def check_cells(rows: int, columns: int) -> None:
    """Refuse a table that is too large to hold."""
    if rows * columns > MAX_CELLS:
        raise TooLargeError(
            f"The table spans {rows:,} rows by {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells. Remove stray cells far from the data, or split the file."
        )
