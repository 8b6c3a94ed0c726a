"""`new --from`: a paper file drafted from a transcription."""

import tomllib

import pytest

import symbolic_life as sl

MARKDOWN = r"""# On "annuities"

Let $r$ be the amount of 1, and $P = \frac{1 - r^{-n}}{r - 1}$. With $L_x$ living,
$$ L_{x+1} = L_x \times p' \quad (7) $$
and \(\overline{1+r}|^2 = 1 + 2r + r^2\), so the life of $50 = 8.987$ and $2 \times 1.25 = 2.50$.

TABLE I.

| Age | Value | Age | Value |
|-----|-------|-----|-------|
| 1 | 0,9524 | 3 | 0,8638 |
| 2 | 0,9070 | 4 | 0,8227 |

Table I. continued.

| Age | Value. |
|-----|--------|
| 5 | 0,7885 |
| 6 | 0,7462 |

TABLE II.

| | 10 years | 20 years |
|---|---|---|
| 1 | 10 | 20 |
| 2 | 20 | 40 |
"""


@pytest.fixture
def drafted(cli, tmp_path):
    def draft(text, name="paper.md"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        run = cli("new", tmp_path / "draft", "--from", tmp_path / name)
        assert run.code == 0, run.err
        return tomllib.loads((tmp_path / "draft" / "paper.toml").read_text(encoding="utf-8"))

    return draft


def rows(tmp_path, number=1):
    text = (tmp_path / "draft" / f"table-{number}.tsv").read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines()]


def verdicts(tmp_path):
    return [f.verdict for f in sl.audit(tmp_path / "draft").findings if f.row is None]


def test_formulas_are_entered_as_they_stand_and_nothing_undefined_is_accused(drafted, tmp_path):
    paper = drafted(MARKDOWN)
    assert paper["title"] == 'On "annuities"'
    assert [(f["id"], f["line"], f["printed"]) for f in paper["formula"][:2]] == [
        ("line 3", 3, r"$P = \frac{1 - r^{-n}}{r - 1}$"),
        ("7", 4, r"$L_{x+1} = L_x \times p' \quad (7)$"),
    ]
    assert verdicts(tmp_path) == [
        "skipped",
        "skipped",
        "proved",
        "skipped",
        "proved",
        *["skipped"] * 2,
    ]
    first = sl.audit(tmp_path / "draft").findings[0]
    assert (first.line, first.explanation) == (3, "not yet defined: P, r, n")
    for kind in ("text", "html", "md", "tex", "csv", "json"):
        assert "skipped" in sl.report(sl.audit(tmp_path / "draft"), kind)


def test_panels_and_pages_are_joined(drafted, tmp_path):
    paper = drafted(MARKDOWN)
    assert [table["id"] for table in paper["table"]] == ["I", "II"]
    assert [row[0] for row in rows(tmp_path)] == ["Age", *"123456"]
    assert paper["table"][1]["across"] == "n"


def test_filling_in_the_commented_lines_gives_verdicts(drafted, tmp_path):
    drafted(MARKDOWN)
    file = tmp_path / "draft" / "paper.toml"
    text = file.read_text(encoding="utf-8")
    for old, new in {
        '# r = "real"': 'r = "r > 1"',
        '# n = "real"': 'n = "integer, n >= 1"',
        "# '$L_x$' = ''": "P = 'sum(r^(-t), t, 0, n - 1)'",
        "# Value = ''": "Value = '1.05^(-x)'",
        "# quantity = ''": "quantity = 'n*x'",
    }.items():
        assert old in text
        text = text.replace(old, new)
    file.write_text(text, encoding="utf-8")
    assert verdicts(tmp_path)[:2] + verdicts(tmp_path)[-2:] == [
        "refuted",
        "skipped",
        "differs",
        "exact",
    ]


def test_latex_with_macros_tags_and_a_tabular(drafted, tmp_path):
    paper = drafted(
        r"""\documentclass{article}\newcommand{\sq}[1]{#1^2}\title{Squares}
\begin{document}
\begin{equation} \sq{(a+b)} = \sq{a} + 2ab + \sq{b} \tag{3a} \end{equation}
\begin{table}\caption{Table 4. Squares}
\begin{tabular}{r|r}\hline $n$ & \textbf{Square} \\ \hline
2 & 4 \\ % a remark & more
3 & 9 \\ \hline \end{tabular}\end{table}
\end{document}""",
        "paper.tex",
    )
    assert (paper["formula"][0]["id"], paper["table"][0]["id"]) == ("3a", "4")
    assert rows(tmp_path) == [["$n$", "Square"], ["2", "4"], ["3", "9"]]
    assert verdicts(tmp_path) == ["proved", "skipped"]


@pytest.mark.parametrize(
    "table",
    [
        "n\tv\n1\t0,95\n2\t0,91\n3\t0,86\n\nn\tv\n4\t0,82\n5\t0,78\n6\t0,75",
        " n     v   n     v\n 1  0,95   4  0,82\n 2  0,91   5  0,78\n 3  0,86   6  0,75",
        "1 = 0,95   4 = 0,82\n2 = 0,91   5 = 0,78\n3 = 0,86   6 = 0,75",
        "n\t1\t2\t3\t4\t5\t6\nv\t0,95\t0,91\t0,86\t0,82\t0,78\t0,75",
        "<table><tr><th>n<th>v<th>n<th>v<tr><td>1<td>0,95<td>4<td>0,82<tr><td>2<td>0,91<td>5"
        "<td>0,78<tr><td>3<td>0,86<td>6<td>0,75</table>",
    ],
)
def test_plain_text_and_each_layout_of_a_table(drafted, tmp_path, table):
    text = f"Où l'on a\n\n    (a + b)^2 = a^2 + 2*a*b + b^2      (1)\n\n{table}\n"
    paper = drafted(text.replace("\n", "\r\n").encode("utf-16"), "paper.txt")
    assert [formula["id"] for formula in paper["formula"]] == ["1"]
    figures = ["0,95", "0,91", "0,86", "0,82", "0,78", "0,75"]
    assert rows(tmp_path)[1:] == [[str(n), v] for n, v in enumerate(figures, 1)]
    assert verdicts(tmp_path) == ["proved", "skipped"]


def test_a_table_gets_its_columns_from_two_pages_and_headings_from_two_lines(drafted, tmp_path):
    drafted("x\tValue\t\n\tmen\twomen\n1\t10\t11\n2\t20\t22\n\nx\tAll\n1\t21\n2\t42\n", "paper.txt")
    assert rows(tmp_path)[:2] == [["x", "Value men", "women", "All"], ["1", "10", "11", "21"]]


def test_a_repeated_key_is_named(cli, tmp_path):
    (tmp_path / "t.txt").write_text("x\tv\n1\t0,95\n2\t0,91\n2\t0,86\n")
    assert "a key is repeated: 2\n" in cli("new", tmp_path / "d", "--from", tmp_path / "t.txt").out


def test_any_text_stays_text(drafted, tmp_path):
    heading = "a\"'''\\ = ''  #]"
    paper = drafted(
        f"# {heading}\x7f\n$a''' = b'$\n\n| x | {heading} |\n|-|-|\n| 1 | 2 |\n| 2 | 3 |"
    )
    assert paper["formula"][0]["printed"] == "$a''' = b'$"
    assert paper["table"][0]["columns"] == {} and verdicts(tmp_path) == ["skipped"] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "source.md"),
        ("Only words.", "no formula and no table"),
        ("%PDF-1.4", "a PDF file"),
    ],
)
def test_a_source_that_gives_nothing_is_refused(cli, tmp_path, content, message):
    if content:
        (tmp_path / "source.md").write_text(content)
    run = cli("new", tmp_path / "draft", "--from", tmp_path / "source.md")
    assert run.code == 2 and message in " ".join(run.err.split())
    assert not (tmp_path / "draft").exists()


def test_no_file_is_overwritten_and_none_is_left(cli, tmp_path):
    (tmp_path / "source.md").write_text(MARKDOWN)
    (tmp_path / "table-2.tsv").write_text("mine")
    assert cli("new", tmp_path, "--from", tmp_path / "source.md").code == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["source.md", "table-2.tsv"]
    assert (tmp_path / "table-2.tsv").read_text() == "mine"


def test_a_draft_parts_rates_joins_money_and_accuses_no_equation_to_solve(tmp_path, cli):
    def table(caption, headings, *rows):
        lines = [headings, "|".join(["---"] * len(headings.split("|"))), *rows]
        return f"{caption}\n\n" + "".join(f"|{line}|\n" for line in lines) + "\n"

    (tmp_path / "t.md").write_text(
        table("TABLE I. At 4 per cent.", "Years|Value", "1|,9615", "2|,9246")
        + table("At 5 per cent.", "Years|Value", "3|,8638", "4|,8227")
        + table("TABLE II.", "Age|£.|s.|d.", "20|2|3|7", "30|2|13|5")
        + "Put $2x = 1 + 4x$, for $(1 + x)^2 = 1 + 3x + xx$.\n"
    )
    folder = tmp_path / "draft"
    cli("new", str(folder), "--from", str(tmp_path / "t.md"))
    assert (folder / "table-3.tsv").read_text() == "Age\t£.\n20\t£2 3s. 7d.\n30\t£2 13s. 5d.\n"
    paper = folder / "paper.toml"
    paper.write_text(paper.read_text().replace('# x = "real"', 'x = "real"'))
    assert [f.verdict for f in sl.audit(folder).findings[:2]] == ["skipped", "refuted"]
