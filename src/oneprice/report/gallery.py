"""Numbers a report's exhibits, saves their files and gives their HTML."""

import base64
import io
import os
import warnings
from collections import Counter
from collections.abc import Set
from html import escape
from itertools import count
from pathlib import Path

import pandas as pd

from oneprice.core.files import replacing, write_text
from oneprice.report import style, tables
from oneprice.report.exhibits import Exhibit, Figure, Table, embedded_png
from oneprice.report.fonts import fit_fonts
from oneprice.report.latex import to_latex
from oneprice.report.numbering import REFERENCE, named_for_now, numbered
from oneprice.report.workbook import MEDIA_TYPE, workbook

_DOTS_PER_INCH = 170


def anchor_of(exhibit: Exhibit) -> str:
    """Return what links to an exhibit call it."""
    return f"{type(exhibit).__name__.lower()}-{exhibit.name}"


class Gallery:
    """The exhibits of one report, saved under ``folder/tables`` and ``folder/figures``.

    Parameters
    ----------
    data_label : str
        Put before every caption, such as "Stand-in data".
    simulated : bool
        Exhibits show simulated data unless they say otherwise.
    study : str
        Goes into LaTeX labels and the names of downloads, which would collide between studies.
    """

    def __init__(
        self, folder: Path, data_label: str = "", *, simulated: bool = False, study: str = ""
    ) -> None:
        self.folder = folder
        self.data_label = data_label
        self.simulated = simulated
        self.study = study
        self.entries: dict[str, dict[str, str]] = {}
        self.html: dict[str, str] = {}
        self._frames: dict[str, pd.DataFrame] = {}
        self._folded: set[str] = set()
        self._first_to_lack: dict[str, str] = {}
        self._saves_files = not os.environ.get("ONEPRICE_REPORT_ONLY")

    def add(self, exhibit: Exhibit) -> str:
        """Save an exhibit and return its HTML. Shown again, it keeps its number."""
        kind, anchor = type(exhibit).__name__, anchor_of(exhibit)
        simulated = self.simulated if exhibit.simulated is None else exhibit.simulated
        data_label = "Simulated data" if simulated else self.data_label
        caption = f"{data_label}. {exhibit.caption}" if data_label else exhibit.caption
        entry = {"kind": kind, "name": exhibit.name, "number": "", "caption": caption}
        self.entries[anchor] = entry | {"code": exhibit.code, "alt": getattr(exhibit, "alt", "")}
        self._folded = self._folded | {anchor} if exhibit.folded else self._folded - {anchor}
        self._number()

        remark, download = exhibit.note, ""
        if isinstance(exhibit, Figure):
            lacking = fit_fonts(exhibit.figure)
            if self._first_to_lack.setdefault(lacking, anchor) == anchor:
                remark = f"{remark} {lacking}".strip()
            content = self._save_figure(exhibit, data_label)
        else:
            assert isinstance(exhibit, Table)
            content, download = self._save_table(exhibit, caption)
            self._frames[anchor] = exhibit.frame
        number = f'<strong data-number="{anchor}">{self.entries[anchor]["number"]}</strong>'
        note = f'<p class="note">{self.linked(remark)}</p>' if remark else ""
        source = f"<details><summary>Source</summary>Made by {escape(exhibit.code)}</details>"
        self.html[anchor] = (
            f'<figure class="exhibit mathjax_ignore" id="{anchor}">'
            f"<figcaption>{number}. {escape(caption)}</figcaption>"
            f'<div class="scroll">{content}</div>{note}'
            f'<div class="made-by">{download} {source}</div></figure>'
        )
        return self.html[anchor]

    def free_name(self, exhibit: Exhibit, replaceable: Set[str] = frozenset()) -> str:
        """Return the exhibit's name, with a number after it if another must keep that name."""
        taken = self.entries.keys() - replaceable
        endings = ("" if copy == 1 else f"-{copy}" for copy in count(1))
        return exhibit.name + next(e for e in endings if anchor_of(exhibit) + e not in taken)

    def workbook_link(self) -> str:
        """Return a link that downloads all the tables as one workbook; nothing if there is none."""
        anchors = sorted(self._frames, key=self.in_appendix)
        sheets = [
            (self.entries[anchor]["number"], self.entries[anchor]["caption"], self._frames[anchor])
            for anchor in anchors
        ]
        if not sheets:
            return ""
        address = f"data:{MEDIA_TYPE};base64,{base64.b64encode(workbook(sheets)).decode()}"
        name = escape(f"{self.study or 'report'}-tables.xlsx")
        return (
            f'<a class="workbook" download="{name}" href="{address}">All the tables, for Excel</a>'
        )

    def in_appendix(self, anchor: str) -> bool:
        """Say whether an exhibit belongs in the appendix."""
        return anchor in self._folded

    def open_with(self, anchor: str) -> str:
        """Make an exhibit the report's first, and return its HTML; nothing if there is none."""
        if anchor not in self.entries:
            return ""
        self.entries = {anchor: self.entries[anchor]} | self.entries
        self._folded.discard(anchor)
        self._number()
        return numbered(self.html[anchor], self.entries)

    def _number(self) -> None:
        seen: Counter[str] = Counter()
        for anchor, entry in self.entries.items():
            prefix = f"{entry['kind']} A" if anchor in self._folded else f"{entry['kind']} "
            seen[prefix] += 1
            entry["number"] = f"{prefix}{seen[prefix]}"

    def linked(self, text: str) -> str:
        """Escape text, turning ``[[table-name]]`` or ``[[figure-name]]`` into a numbered link."""
        html = numbered(escape(text, quote=False), self.entries)
        return html if os.environ.get("ONEPRICE_OUTPUT") else named_for_now(html)

    def plain(self, text: str) -> str:
        """Return text with each exhibit's number in place of its link."""
        return REFERENCE.sub(lambda m: self.entries.get(m[1], {}).get("number", m[0]), text)

    def _save_table(self, table: Table, caption: str) -> tuple[str, str]:
        """Return the table's HTML, and a link that downloads it."""
        folder, csv = self.folder / "tables", tables.to_csv(table.frame)
        file = f"{self.study}-{table.name}" if self.study else table.name
        if self._saves_files:
            write_text(folder / f"{table.name}.csv", csv)
            write_text(folder / f"{table.name}.tex", to_latex(table, caption, label=file))
        # With the mark, Excel reads the file as UTF-8.
        address = f"data:text/csv;base64,{base64.b64encode(csv.encode('utf-8-sig')).decode()}"
        return tables.to_html(table), f'<a download="{escape(file)}.csv" href="{address}">CSV</a>'

    def _save_figure(self, exhibit: Figure, data_label: str) -> str:
        figure, folder = exhibit.figure, self.folder / "figures"
        png = io.BytesIO()
        with warnings.catch_warnings(), style.applied():
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure.set_dpi(_DOTS_PER_INCH)
            # Laid out once for both files: on many panels the layout costs more than the drawing.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
                figure.set_layout_engine(None)
            if data_label:
                # The files travel without their caption.
                figure.text(1, 1, data_label, ha="right", va="bottom", size=7, color="#666666")
            box = figure.get_tightbbox().padded(0.05)
            figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, bbox_inches=box)
            if self._saves_files:
                with replacing(folder / f"{exhibit.name}.pdf") as pdf:
                    undated = {"CreationDate": None}
                    figure.savefig(pdf, format="pdf", metadata=undated, bbox_inches=box, dpi=300)
                with replacing(folder / f"{exhibit.name}.png") as partial:
                    partial.write_bytes(png.getvalue())
        return embedded_png(png.getvalue(), exhibit.alt)
