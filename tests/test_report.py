"""The page in a real browser, the workbook, and users' text wherever it goes."""

import html
import io
import json
import os
import re
import shutil
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from support import COMMAND, ROOT, cli, one, replace_in, rows, small_study

import yearclass
from yearclass.report.words import rate

TITLE = '<script>document.title = "run"</script> & <b>{{ 7 * 7 }}'
SURVEY = r"=HYPERLINK(1) $\nonsense_{$ <img src=x>"
OPTION = "@SUM(1) _$x^$ 100%"
STUDY, ADVICE = "cöd $(touch hacked) {x}", "it's `touch hacked`; & [1]"
# The page allows no script, so the measuring is done from a page that frames it.
PROBE = """<iframe src="index.html" style="width: WIDTHpx; height: 800px; border: 0" onload="
  const page = this.contentDocument, all = name => [...page.querySelectorAll(name)];
  const folded = page.body.innerText, bottom = name => page.querySelector(name).getBoundingClientRect().bottom;
  const overhang = name => Math.max(...all(name).map(e => e.scrollWidth - e.clientWidth));
  const first = {panels: bottom('.panels'), options: bottom('.options tbody tr'), cut: overhang('.widen + .scroll')};
  all('details').forEach(part => part.open = true);
  document.querySelector('pre').textContent = JSON.stringify({
    folded, first,
    title: page.title, text: page.body.innerText, scripts: all('script').length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    images: all('img').map(image => image.naturalWidth),
    outside: all('[src], [href]').map(e => e.getAttribute('src') ?? e.getAttribute('href'))
      .filter(link => !link.startsWith('data:') && !page.getElementById(link.slice(1))),
  })"></iframe><pre></pre>"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "my stöck's $HOME"
    options = json.dumps([{"f_multiplier": 0.5, "name": OPTION}])
    more = f"  {json.dumps(ADVICE)}: {{method: projection, from: trend, options: {options}}}\n"
    study = small_study(folder, json.dumps(STUDY), more)
    replace_in(study, "simulated: true", f"simulated: true, name: {json.dumps(SURVEY)}")
    replace_in(study, "data:", f"title: {json.dumps(TITLE)}\ndata:")
    replace_in(study, ", figures: false", "")
    cli("run", study, cwd=folder)
    return folder / "results"


def chromium(folder, *arguments):
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not browser:
        pytest.skip("Chromium is not on the path")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync allow-file-access-from-files"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={folder / 'browser'}"]
    return subprocess.run([*command, *arguments], capture_output=True, timeout=120, check=True).stdout.decode()


def browse(page, folder, width):
    shutil.copy(page, folder)
    (folder / "probe.html").write_text(PROBE.replace("WIDTH", str(width)))
    shown = chromium(folder, "--dump-dom", (folder / "probe.html").as_uri())
    return json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", shown, re.S)[1]))


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_stands_alone_fits_the_screen_and_keeps_text_as_text(out, tmp_path, width):
    page = browse(out / "index.html", tmp_path, width)
    assert (page["title"], page["scripts"], page["outside"], page["overflow"]) == (TITLE, 0, [], 0)
    # The sheet's panels take the place of the main fit's own picture of the stock.
    drawn = [path for path in out.glob("**/figures/*.png") if path.stem != "stock"]
    assert len(page["images"]) == len(drawn) and all(page["images"])
    assert page["first"]["cut"] == 0 and (width < 1280 or page["first"]["panels"] < page["first"]["options"] < 800)
    assert "What was read" not in page["folded"]
    assert all(text in page["text"] for text in (TITLE, SURVEY, OPTION, ADVICE))
    order = [
        page["text"].index(words) for words in ("SIMULATED DATA", "No advice for", "Catch options", "What was read")
    ]
    assert order == sorted(order)
    fbar = one(out / STUDY / "trend" / "estimates.csv", "fbar", year=2011)
    assert f"F in 2011 is {rate(fbar)}" in page["folded"] and f"2011\t{fbar:.3g} (" in page["text"]


def test_what_is_folded_is_printed(out, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on the path")
    chromium(tmp_path, f"--print-to-pdf={tmp_path / 'page.pdf'}", (out / "index.html").as_uri())
    text = subprocess.run(["pdftotext", tmp_path / "page.pdf", "-"], capture_output=True, check=True).stdout.decode()
    assert "No advice for" in text.partition("\f")[0]
    assert all(words in text for words in ("SSB change", "Parameters, with their standard errors", "What was read"))


def test_the_terminal_ends_with_the_sheet_and_loads_no_heavy_library(out):
    code = "import sys, pathlib; from yearclass.cli.summary import summary_lines as lines;"
    code += "print(*lines(pathlib.Path(sys.argv[1])), {'pandas', 'matplotlib'} & set(sys.modules))"
    said = subprocess.run([sys.executable, "-X", "utf8", "-c", code, out], capture_output=True, check=True).stdout
    fbar = one(out / STUDY / "trend" / "estimates.csv", "fbar", year=2011)
    assert f"F in 2011 is {rate(fbar)}" in said.decode() and said.decode().strip().endswith("index.html set()")


def test_no_name_reaches_a_shell(out):
    assert (out / STUDY / ADVICE / "estimates.csv").is_file()
    assert not list(out.parent.rglob("hacked"))


def test_no_text_is_a_formula(out):
    tables = [path for path in out.rglob("*.csv") if "sources" not in path.parts]
    cells = {cell for path in tables for row in rows(path) for cell in (*row, *row.values())}
    assert {f"'{SURVEY}", f"'{OPTION}"} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "@", "+"))]
    cells = [cell for sheet in openpyxl.load_workbook(out / "tables.xlsx") for row in sheet for cell in row]
    assert {SURVEY, OPTION} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


def test_the_workbook_holds_the_numbers_of_the_csv_files(out):
    book, name = pd.read_excel(out / "tables.xlsx", sheet_name=None, engine="openpyxl"), f"{STUDY}/trend/estimates.csv"
    sheet = book["Contents"].set_index("file")["sheet"][name]
    assert book[sheet]["estimate"].tolist() == approx(pd.read_csv(out / name)["estimate"].tolist())


def test_the_workbook_holds_the_verdict_of_the_page(out):
    said = pd.read_excel(out / "tables.xlsx", sheet_name="Verdict", engine="openpyxl").set_index("item")
    assert said["study"]["Verdict"] == STUDY and "SIMULATED" in said["text"]["Data"]
    assert said["text"]["Verdict"] in html.unescape((out / "index.html").read_text("utf-8"))


def test_the_python_api_gives_the_numbers_of_a_run(out):
    data = {"survey": yearclass.read(out.parent / "survey.csv"), "natural_mortality": 0.2}
    result = yearclass.analyse("survey-separable", data, name="trend", full_recruitment_age=3, peels=0, replicates=500)
    stored = yearclass.read_replicates(out / STUDY / "trend", ["fbar"])
    printed = pd.read_csv(io.StringIO(cli("replicates", out / STUDY / "trend", "--quantity", "fbar")))
    assert len(stored) == 500 and set(stored["data"]) == {"simulated"}
    for other in (result.replicates, printed):
        assert other["fbar[2005]"].tolist() == approx(stored["fbar[2005]"].tolist())


def test_snakemakes_own_report(tmp_path):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "1", "--config"]
    command += [f"studies={json.dumps([str(small_study(tmp_path))])}"]
    for more in ([], ["--report", "report.html"]):
        subprocess.run([*command, *more], cwd=tmp_path, check=True, capture_output=True)
    assert "estimates.csv" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_snakemakes_output_only_on_request(tmp_path):
    import pty

    study, shown, (ours, theirs) = small_study(tmp_path), b"", pty.openpty()
    terminal = {"stdout": theirs, "stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    with subprocess.Popen([*COMMAND, "run", study, "--replicates", "0"], cwd=tmp_path, **terminal):
        os.close(theirs)
        while b"index.html" not in shown:
            shown += os.read(ours, 65536)
    os.close(ours)
    assert b"%" in shown and "━".encode() in shown and b"localrule" not in shown
    assert "localrule" in cli("run", study, "--replicates", 0, "--seed", 2, "--verbose", cwd=tmp_path)
