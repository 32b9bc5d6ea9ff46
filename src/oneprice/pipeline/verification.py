"""`oneprice verify`: a bundle's results against those that it was sent with."""

import csv
import math
import tempfile
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from oneprice.core.errors import InputError, listing
from oneprice.core.files import read_record, sha256
from oneprice.core.formats import count
from oneprice.pipeline.bundle import CHECKSUMS, EXPECTED
from oneprice.pipeline.layout import Layout
from oneprice.studies.project import Project

# Another processor may round the last digits differently; no report prints so many.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-6, 1e-9


def verify_bundle(bundle: Path) -> tuple[list[str], bool]:
    """Return the findings as lines, and whether everything is as it was sent."""
    if not bundle.is_file():
        return _verify_folder(bundle)
    try:
        with tempfile.TemporaryDirectory() as folder, ZipFile(bundle) as archive:
            archive.extractall(folder)
            return _verify_folder(Path(folder))
    except BadZipFile as error:
        raise InputError(f"'{bundle}' is not a whole zip file: {error}.") from None


def _verify_folder(folder: Path) -> tuple[list[str], bool]:
    found = [*folder.glob(CHECKSUMS), *folder.glob(f"*/{CHECKSUMS}")]
    if not found:
        raise InputError(
            f"'{folder}' is not a bundle: it has no {CHECKSUMS}. See `oneprice bundle`."
        )
    project = Project(found[0].parent)
    sums = dict(line.split("  ", 1)[::-1] for line in found[0].read_text("utf-8").splitlines())
    names = sorted({name.split("/")[1] for name in sums if name.startswith(f"{EXPECTED}/")})
    layouts = [Layout(project, name) for name in names]
    # A run rewrites these, with its own timings and commit.
    rerun = any(layout.parameters.exists() or layout.finished.exists() for layout in layouts)
    rewritten = ("reports/", "figures/", "dvc.yaml", ".gitignore") if rerun else ()
    altered = [
        name
        for name, checksum in sums.items()
        if not name.startswith(rewritten)
        and not ((project.root / name).is_file() and sha256(project.root / name) == checksum)
    ]
    lines = []
    if altered:
        lines.append(f"Changed or missing since the bundle was made: {listing(altered, 20)}.")
    same = not altered
    for layout in layouts:
        expected = project.root / EXPECTED / layout.name
        differences = list(_differences(expected, layout))
        tables = count(len(list(expected.glob("*.csv"))), "table")
        if differences:
            lines += [f"{layout.name}: DIFFERS", *(f"  {line}" for line in differences)]
        elif layout.is_current:
            lines.append(f"{layout.name}: rerun here, with the same {tables} and headline results.")
        else:
            lines.append(f"{layout.name}: intact, but not rerun here. Run `oneprice run` first.")
        same = same and not differences
    return lines, same


def _differences(expected: Path, layout: Layout) -> Iterator[str]:
    if layout.failure.exists():
        yield f"the rerun failed: {read_record(layout.failure)['message']}"
    if not layout.summary.exists():
        yield "there are no results"
        return
    sent, now = read_record(expected / "summary.json"), read_record(layout.summary)
    if sent["data"] != now["data"]:
        yield f"it ran on other data: {now['data']['title']}, not {sent['data']['title']}"
    for name, value in sent["metrics"].items():
        # Metrics are stored to six digits, where a last-digit difference can round either way.
        if not _agree(str(value), str(now["metrics"].get(name)), 10 * RELATIVE_TOLERANCE):
            yield f"headline result {name}: {now['metrics'].get(name)}, sent as {value}"
    tables = {path.name for folder in (expected, layout.tables) for path in folder.glob("*.csv")}
    for name in sorted(tables):
        if difference := _table_difference(expected / name, layout.tables / name):
            yield f"{name}: {difference}"


def _table_difference(sent: Path, now: Path) -> str:
    if not (sent.exists() and now.exists()):
        return "missing" if sent.exists() else "was not in the bundle"
    before, after = (list(csv.reader(p.read_text("utf-8").splitlines(True))) for p in (sent, now))
    if len(before) != len(after):
        return f"{count(len(after) - 1, 'row')}, sent with {len(before) - 1}"
    cells = [
        f"row {number}, column '{column}': {new}, sent as {old}"
        for number, rows in enumerate(zip(before, after, strict=True), start=1)
        for column, old, new in zip_longest(before[0], *rows, fillvalue="")
        if not _agree(old, new, RELATIVE_TOLERANCE)
    ]
    return f"{count(len(cells), 'cell')}, first at {cells[0]}" if cells else ""


def _agree(old: str, new: str, tolerance: float) -> bool:
    try:
        return old == new or math.isclose(
            float(old), float(new), rel_tol=tolerance, abs_tol=ABSOLUTE_TOLERANCE
        )
    except ValueError:
        return False
