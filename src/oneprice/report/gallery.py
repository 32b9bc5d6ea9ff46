"""Numbers a report's exhibits, saves their files and gives their HTML."""

import base64
import io
import re
import warnings
from html import escape
from pathlib import Path

from oneprice.core.files import replacing, write_text
from oneprice.report import tables
from oneprice.report.exhibits import Exhibit, Figure, Table
from oneprice.report.fonts import fit_fonts

_DOTS_PER_INCH = 170


class Gallery:
    """The exhibits of one report, saved under ``folder/tables`` and ``folder/figures``.

    Parameters
    ----------
    data_label : str
        Put before every caption, such as "Stand-in data".
    simulated : bool
        Exhibits show simulated data unless they say otherwise.
    """

    def __init__(self, folder: Path, data_label: str = "", *, simulated: bool = False) -> None:
        self.folder = folder
        self.data_label = data_label
        self.simulated = simulated
        self.entries: dict[str, dict[str, str]] = {}
        self._first_to_lack: dict[str, str] = {}

    def add(self, exhibit: Exhibit) -> str:
        """Save an exhibit and return its HTML. Shown again, it keeps its number."""
        kind = type(exhibit).__name__
        anchor = f"{kind.lower()}-{exhibit.name}"
        earlier = sum(entry["kind"] == kind for entry in self.entries.values())
        number = self.entries.get(anchor, {}).get("number", f"{kind} {earlier + 1}")
        simulated = self.simulated if exhibit.simulated is None else exhibit.simulated
        data_label = "Simulated data" if simulated else self.data_label
        caption = f"{data_label}. {exhibit.caption}" if data_label else exhibit.caption
        entry = {"kind": kind, "name": exhibit.name, "number": number, "caption": caption}
        self.entries[anchor] = entry | {"code": exhibit.code, "alt": getattr(exhibit, "alt", "")}

        remark = exhibit.note
        if isinstance(exhibit, Figure):
            lacking = fit_fonts(exhibit.figure)
            if self._first_to_lack.setdefault(lacking, anchor) == anchor:
                remark = f"{remark} {lacking}".strip()
            content = self._save_figure(exhibit, data_label)
        else:
            assert isinstance(exhibit, Table)
            content = self._save_table(exhibit, caption)
        heading = f"<strong>{number}.</strong> {escape(caption)}"
        note = f'<p class="note">{self.linked(remark)}</p>' if remark else ""
        source = f'<p class="made-by">Made by {escape(exhibit.code)}</p>'
        body = f'<div class="scroll">{content}</div>{note}{source}'
        if exhibit.folded:
            body = f"<details><summary>{heading}</summary>{body}</details>"
        else:
            body = f"<figcaption>{heading}</figcaption>{body}"
        return f'<figure class="exhibit mathjax_ignore" id="{anchor}">{body}</figure>'

    def linked(self, text: str) -> str:
        """Escape text, turning ``[[table-name]]`` or ``[[figure-name]]`` into a numbered link."""

        def link(match: re.Match[str]) -> str:
            entry = self.entries.get(match[1])
            return f'<a href="#{match[1]}">{entry["number"]}</a>' if entry else match[0]

        return re.sub(r"\[\[([a-z0-9-]+)\]\]", link, escape(text, quote=False))

    def _save_table(self, table: Table, caption: str) -> str:
        folder = self.folder / "tables"
        write_text(folder / f"{table.name}.csv", tables.to_csv(table.frame))
        write_text(folder / f"{table.name}.tex", tables.to_latex(table, caption))
        return tables.to_html(table)

    def _save_figure(self, exhibit: Figure, data_label: str) -> str:
        figure, folder = exhibit.figure, self.folder / "figures"
        png = io.BytesIO()
        with warnings.catch_warnings():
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
            with replacing(folder / f"{exhibit.name}.pdf") as partial:
                undated = {"CreationDate": None}
                figure.savefig(partial, format="pdf", metadata=undated, bbox_inches=box, dpi=300)
        with replacing(folder / f"{exhibit.name}.png") as partial:
            partial.write_bytes(png.getvalue())
        return embedded_png(png.getvalue(), exhibit.alt)


def embedded_png(png: bytes, alt: str) -> str:
    """Return an ``<img>`` that carries its own picture."""
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return f'<img src="{source}" alt="{escape(alt)}" style="max-width: 100%">'
