"""The pages of docs/calibration, one an area."""

from importlib import import_module
from pathlib import Path

from calibration.harness import ROUGH_FROM, SHOCKS, VOLATILITIES, limits

FOLDER = Path(__file__).parents[1] / "docs" / "calibration"
POWER = "power"
COLUMNS = {kind: kind.capitalize() for kind in (*SHOCKS, POWER)} | {SHOCKS[0]: "Size"}
HEADINGS = ["Test", "Periods", "Trials", *COLUMNS.values(), "Against"]
UNMEASURED = "–"


def kinds_at(periods):
    """Return what is measured at a sample length."""
    return [kind for kind in COLUMNS if periods >= ROUGH_FROM or kind not in VOLATILITIES]


def cells(periods, kind, rate):
    """Return the cells that one rate fills; a size outside its limits is bold."""
    text, low, high = f"{100 * rate.share:.1f}", *limits(periods, kind)
    trials = {}
    if kind == SHOCKS[0]:
        text, trials = f"{text} ± {100 * rate.margin:.1f}", {"Trials": f"{len(rate.pvalues):,}"}
    if not low <= rate.share <= high:
        text = f"**{text}**"
    if rate.failed:
        text += f" ({rate.failed} failed)"
    return trials | {COLUMNS[kind]: text}


def read(area):
    """Return the cells on an area's page, by test and sample length."""
    path, rows, name = FOLDER / f"{area}.md", {}, ""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    table = [line[2:-2].split(" | ") for line in lines if line.startswith("| ")]
    for line in table[2:]:
        row = dict(zip(table[0], line, strict=True))
        name = row["Test"].rstrip(" †‡") or name
        rows[name, int(row["Periods"])] = row
    return rows


def _line(case, periods, row):
    labels = {"Test": "", "Periods": str(periods), "Against": ""}
    if periods == case.lengths[0]:
        mark = " †" if case.exempt else " ‡" if case.fragile else ""
        labels |= {"Test": case.name + mark, "Against": case.against}
    return [(row | labels).get(heading, UNMEASURED) for heading in HEADINGS]


def text(area, chosen, rows):
    """Return an area's table, and the notes on its known distortions."""
    title = import_module(f"calibration.{area}").__doc__.splitlines()[0].rstrip(".")
    body = [_line(c, n, rows.get((c.name, n), {})) for c in chosen for n in c.lengths]
    table = [f"| {' | '.join(line)} |" for line in [HEADINGS, ["---"] * len(HEADINGS), *body]]
    notes = [f"- **{case.name.rstrip('.')}.** {case.note}" for case in chosen if case.note]
    lead = (
        f"Rejections at the 5% level, in percent, from `python -m calibration {area}`. "
        "[Size and power](../calibration.md) explains the columns."
    )
    return "\n".join([f"# {title}", "", lead, "", *table, "", *notes]).rstrip() + "\n"


def write(area, chosen, rows):
    """Write an area's page."""
    (FOLDER / f"{area}.md").write_text(text(area, chosen, rows), encoding="utf-8")
