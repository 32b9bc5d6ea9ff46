"""Opening a file by what it holds, whatever its name says."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from oneprice.core.errors import InputError
from oneprice.data.reader import limits
from oneprice.data.reader.delimited import read_delimited
from oneprice.data.reader.excel2 import SIGNATURE, read_excel2
from oneprice.data.reader.frames import read_parquet, read_stata
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.names import clean, quoted_list
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.resaved import as_first_saved
from oneprice.data.reader.workbooks import check_extent, from_rows, read_workbook

_ZIP, _GZIP, _OLE = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_END = 500_000
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")


def open_grids(path: Path, options: ReadOptions) -> Iterator[Grid]:
    """Yield the tables of a file that are not empty: one, or the sheets of a workbook."""
    found = False
    for grid in _grids(_read_bytes(path), options):
        if grid.codes.size:
            found = True
            yield as_first_saved(replace(grid, missing=options.missing))
    if not found:
        raise InputError(f"The {'file' if options.sheet is None else 'sheet'} is empty.")


def open_ends(path: Path, options: ReadOptions) -> Grid | None:
    """Return the first and last rows of a large text file, or None for a small file."""
    size = path.stat().st_size
    if not 8 * _END <= size <= limits.MAX_TEXT_BYTES:
        return None
    with path.open("rb") as file:
        head = file.read(_END).rpartition(b"\n")[0]
        file.seek(size - _END)
        tail = file.read().partition(b"\n")[2]
    return replace(read_delimited(head + b"\n" + tail, options.encoding), missing=options.missing)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        error.args = (f"{clean(path.name or str(path))}: {error}",)
        raise


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            cause = "a folder, not a file" if path.is_dir() else "not an existing file"
            raise InputError(f"{clean(str(path))} is {cause}. Check the path.")
        with path.open("rb") as file:
            limits.check_bytes(path.stat().st_size, text=b"\0" not in file.read(4096))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}.") from None


def _grids(data: bytes, options: ReadOptions) -> Iterator[Grid]:
    try:
        data = _unpacked(data)
        if data.startswith((_ZIP, _OLE)):
            yield from read_workbook(data, options.sheet)
        elif data.startswith(SIGNATURE):
            yield from_rows(read_excel2(data, options.encoding))
        elif options.sheet is not None:
            raise InputError("The file is not a workbook. Leave out sheet (--sheet).")
        elif data.startswith(b"PAR1"):
            yield read_parquet(data)
        elif _STATA.match(data):
            yield read_stata(data)
        else:
            grid = read_delimited(data, options.encoding)
            del data  # Or a large file would stay in memory while its table is read.
            yield grid
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        # Each library has its own errors for a broken file, and they mean the same to a user.
        raise InputError(
            f"The file is damaged, cut short or locked by a password ({clean(str(error))[:100]}). "
            "Download or save it again."
        ) from error


def _unpacked(data: bytes) -> bytes:
    """Take a file out of its gzip or zip wrapping; check the unpacked size of a workbook."""
    if data.startswith(_GZIP):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
        limits.check_bytes(len(data), " once unpacked")
    if data.startswith(_ZIP) and (member := _only_member(data)) is not None:
        data = member
        if data.startswith(_ZIP) and _only_member(data) is not None:
            raise InputError("The archive holds another archive. Unpack it first.")
    return data


def _only_member(data: bytes) -> bytes | None:
    """Return the one file in a zip archive, or None if the archive is a workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), " once unpacked")
        names = [name for name in archive.namelist() if not re.search("/$|^__MACOSX/", name)]
        if {"[Content_Types].xml", "mimetype"} & set(names):
            check_extent(archive)
            return None
        if len(names) != 1:
            raise InputError(f"The archive holds {quoted_list(names)}. Unpack the one to be read.")
        return archive.read(names[0])
