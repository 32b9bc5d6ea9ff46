import csv
import io

import numpy as np
import pandas as pd
import pytest

from oneprice import InputError
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.report.gallery import Gallery
from oneprice.report.latex import latex_text, to_latex
from oneprice.report.prose import Prose
from oneprice.report.tables import to_csv, to_html

NAMES = ["<script>alert(1)</script>", "=1+1", "$5_a 10% $\\frac{", "_Чукотка é"]


def hostile_table():
    frame = pd.DataFrame({"@x": [-1.23456, np.nan, 1234.5, 0], "p": [0.0001, 0.04, 0.5, 1]})
    frame.index = pd.Index(NAMES, name="Market")
    return Table(name="t", frame=frame, caption=NAMES[0], note=NAMES[0], formats={"p": "p"})


def test_numbers_are_formatted_and_names_stay_text_in_html(tmp_path):
    html = Gallery(tmp_path).add(hostile_table())
    assert "<script>" not in html
    for cell in ("−1.235", "–", "1,234.500", "&lt; 0.001", "0.040"):
        assert f'<td class="number">{cell}</td>' in html
    assert "test_exhibits.hostile_table" in html


def test_csv_keeps_the_numbers_and_no_formula():
    rows = list(csv.reader(io.StringIO(to_csv(hostile_table().frame))))
    assert rows[0] == ["Market", "'@x", "p"]
    assert rows[1:3] == [[NAMES[0], "-1.23456", "0.0001"], ["'=1+1", "", "0.04"]]


def test_latex_escapes_names_and_spells_out_symbols():
    assert r"\$5\_a 10\% \$\textbackslash{}frac\{" in to_latex(hostile_table(), "")
    assert latex_text("λ Φ₃ R² −1") == r"$\lambda$ $\Phi$$_{3}$ R$^{2}$ $-$1"


def test_two_levels_of_headings_and_repeated_stubs():
    columns = pd.MultiIndex.from_product([["ADF"], ["τ", "p"]])
    index = pd.MultiIndex.from_product([["Rice"], ["A", "C"]], names=["Series", "Model"])
    table = Table(name="t", caption="", frame=pd.DataFrame(np.eye(2), index, columns))
    assert '<th colspan="2" class="spanner">ADF</th>' in to_html(table)
    assert to_html(table).count("Rice") == 1
    assert to_csv(table.frame).splitlines()[::2] == ["Series,Model,ADF: τ,ADF: p", "Rice,C,0,1"]


def test_a_figure_draws_any_name_and_is_saved_the_same_each_time(tmp_path):
    saved = []
    for folder in (tmp_path / "a", tmp_path / "b"):
        figure, axes = style.canvas()
        for name in NAMES:
            axes.plot([0, 1], label=style.label(name))
        style.legend_below(figure)
        assert len(figure.legends[0].texts) == len(NAMES)
        html = Gallery(folder, "Stand-in data").add(
            Figure(name="f", figure=figure, caption="C", alt='"')
        )
        saved.append([(folder / "figures" / name).read_bytes() for name in ("f.png", "f.pdf")])
    assert saved[0] == saved[1]
    assert "Stand-in data. C" in html
    assert 'alt="&quot;"' in html


def test_an_exhibit_keeps_its_number_and_can_be_linked(tmp_path):
    gallery = Gallery(tmp_path)
    for _ in range(2):
        assert ">Table 1<" in gallery.add(hostile_table())
    link = '<a href="#table-t" data-number="table-t">Table 1</a>'
    assert gallery.linked("[[table-t]] <b>") == f"{link} &lt;b&gt;"


def test_an_exhibits_name_cannot_leave_its_folder():
    with pytest.raises(InputError, match="lower-case"):
        Table(name="../x", caption="", frame=pd.DataFrame())


def test_equations_become_mathml():
    prose = Prose()
    html = prose.html("## A\n\n$a_1<b_1$\n\n$$\\begin{aligned}x&=1\\\\y&=2\\end{aligned}$$\n\n## A")
    assert html.count("<math") == 2
    assert html.count("<mtr>") == 2
    assert "$" not in html
    assert len({anchor for _, anchor, _ in prose.contents}) == 2
