import re
from html.parser import HTMLParser
from pathlib import Path

import planner
from tests.support import cli

ODD = "<script>alert(1)</script> $x^$ & co"
STUDY = {
    "study": "adequacy",
    "system": {
        "load": {"values_mw": [50, 150]},
        "units": [{"name": ODD, "capacity_mw": 100, "mttf_h": 30, "mttr_h": 10}],
    },
    "solver": {"method": "analytical"},
}


def tags(html):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(html)
    return found


def test_the_report_leads_with_the_answer_and_needs_no_other_file(tmp_path):
    assert not planner.run(STUDY, tmp_path).info["warnings"]
    html = (tmp_path / "report.html").read_text()
    assert re.search(r"falls short of load for 1\.25\d* h/yr", html)
    sources = [attributes[key] for _, attributes in tags(html) for key in ("src", "href") if key in attributes]
    assert sources and all(source.startswith(("data:", "#")) for source in sources)
    assert not {"script", "iframe"} & {tag for tag, _ in tags(html)}
    assert list((tmp_path / "figures").glob("*.pdf"))


def test_names_stay_text(tmp_path):
    results = planner.run(STUDY | {"cases": {ODD: {}, "=1+1": {"system.load.scale": 2}}}, tmp_path)
    html = (tmp_path / "report.html").read_text()
    assert not results.info["warnings"]
    assert "&lt;script&gt;alert(1)" in html and "script" not in {tag for tag, _ in tags(html)}
    assert "\n'=1+1," in (tmp_path / "summary.csv").read_text()


def test_a_report_is_drawn_later_from_stored_results(write):
    planner.run(STUDY, "out", report=False)
    stored = Path("out/results.h5").read_bytes()
    assert not Path("out/report.html").exists()
    assert cli("report", "out").exit_code == 0
    assert Path("out/report.html").is_file() and Path("out/results.h5").read_bytes() == stored
    assert cli("report", "nowhere").exit_code == 2
