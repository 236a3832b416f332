import base64
import fcntl
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from driver import SCENES
from python_package import package

MARKUP = "<img src=x><script>document.title = 1</script>&amp;"


class Page(HTMLParser):
    """A page's text and tags, and by caption its figures' lines and images."""

    def __init__(self, html):
        super().__init__()
        self.text, self.tags, self.figures, self.caption = "", [], {}, None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.append((tag, attributes))
        if tag == "polyline" and attributes["points"].endswith(" "):  # and so not the legend's
            self.figures[self.caption].append(np.array([p.split(",") for p in attributes["points"].split()], float))
        if tag == "img":
            self.figures[self.caption].append(base64.b64decode(attributes["src"].split(",")[1], validate=True))

    def handle_data(self, data):
        self.text += data + " "
        if self.tags and self.tags[-1][0] == "figcaption" and data.strip():
            self.caption = data
            self.figures.setdefault(data, [])


def page_of(out):
    return Page((out / "report.html").read_text())


def report_with_history(sparsepic, text):
    out = sparsepic.run(sparsepic.small)
    (out / "history.csv").write_bytes(text.encode())
    sparsepic("report", out)
    return page_of(out)


def test_a_run_ends_with_a_report_that_the_command_repeats(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.pictures_every=2", "output.modes=[[1, 0], [0, 1]]", "time.dt=0.6")
    written = (out / "report.html").read_bytes()
    page = page_of(out)
    assert page.figures["Density"] == [(out / "pictures" / "density.gif").read_bytes()]
    assert page.figures["Phase space of e"] == [(out / "pictures" / "phase_0.gif").read_bytes()]
    assert [len(line) for line in page.figures["Energies"] + page.figures["Modes of the density"]] == [5] * 5
    summary = json.loads((out / "summary.json").read_text())
    assert summary["warnings"]
    scene = (out / "scene.toml").read_text()
    for text in [scene, "finished", "Energy drift", *summary["warnings"], *summary["seconds"]]:
        assert text in page.text
    assert all(tag[key].startswith("data:") for _, tag in page.tags for key in ("src", "href") if key in tag)

    (out / "report.html").unlink()
    sparsepic("report", out)
    assert (out / "report.html").read_bytes() == written


def test_chromium_shows_it_at_any_width_and_users_text_stays_text(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.pictures_every=2",
                        "species.'<i>&amp;<script>'.particles=10")
    summary = json.loads((out / "summary.json").read_text())
    summary.update(status="failed", error=MARKUP, warnings=[MARKUP + "w" * 300], seconds={MARKUP: 1}, isa=MARKUP)
    (out / "summary.json").write_text(json.dumps(summary))
    (out / "history.csv").write_text(f"time,{MARKUP}\n0,1\n1,2\n")
    sparsepic("report", out)
    # The report has no script of its own, so a page beside it does the measuring.
    (out / "measure.html").write_text("""
        <iframe src="report.html" width="360"></iframe><iframe src="report.html" width="1280"></iframe>
        <script>onload = () => document.body.textContent = JSON.stringify([frames[0], frames[1]].map(({document: d}) =>
          ({overflow: d.documentElement.scrollWidth - d.documentElement.clientWidth, scripts: d.scripts.length,
            images: [...d.images].map(image => image.naturalWidth > 512 && image.width > 250),
            lines: [...d.querySelectorAll("polyline")].map(line => line.getBoundingClientRect().width > 200),
            markup: d.body.innerText.split("<script>").length - 1})))</script>""")
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or "google-chrome"
    dom = subprocess.run(
        [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--allow-file-access-from-files",
         f"--user-data-dir={sparsepic.folder / 'profile'}", *["--no-sandbox"] * (os.geteuid() == 0), "--dump-dom",
         (out / "measure.html").as_uri()], capture_output=True, text=True, check=True, timeout=120).stdout
    # The markup shows in the version line, the error, the warning, two captions, a bar and the scene.
    expected = {"overflow": 0, "scripts": 0, "images": [True] * 3, "lines": [True], "markup": 7}
    assert json.loads(re.search(r"<body>(.*)</body>", dom)[1]) == [expected] * 2


def test_modes_are_on_a_log_axis_and_plugin_columns_on_a_linear_one(sparsepic):
    page = report_with_history(sparsepic, "time,mode_1_0,heat\n" + "".join(f"{t},{7**t},{t}\n" for t in range(6)))
    for caption in ["Modes of the density", "heat"]:
        steps = np.diff(page.figures[caption][0], axis=0)
        assert steps[0, 0] > 50 and steps[0, 1] < -20
        assert np.abs(steps - steps[0]).max() <= 0.21


def test_a_devices_columns_are_grouped_and_its_totals_become_rates(sparsepic):
    out = sparsepic.run(sparsepic.small, "walls={x_low={}, x_high={}}", """species.'a,"b'.particles=10""")
    assert len(page_of(out).figures["Macro-particles"]) == 2
    (out / "history.csv").write_text('time,total_energy,e_absorbed_x_low,"a,""b_absorbed_x_high",e_attached\n'
                                     + "".join(f"{t},{t + 1},{3 * t},{t * t},0\n" for t in range(6)))
    sparsepic("report", out)
    page = page_of(out)
    assert list(page.figures) == ["Energies", "Particles absorbed by the walls", "Seconds in all the steps"]
    steady, rising = page.figures["Particles absorbed by the walls"]
    assert list(steady[:, 1]) == [rising[1, 1]] * 5  # 3, beside 1, 3, 5, 7 and 9
    assert 'a,"b at x_high' in page.text and "energy drift" not in page.text


def test_a_folder_without_descriptions_gives_the_same_page_and_units(sparsepic):
    """So the table of released names agrees with what the systems say of their columns."""
    out = sparsepic.run(SCENES / "argon-discharge.toml", "mesh.level=5", "time.steps=8", "output.modes=[[1]]",
                        "species.electrons.particles=500", "species.ions.temperature=3e3",
                        "output.history_every=1", "output.profiles_every=8", "output.average=4")
    rows = [line.split(",") for line in (out / "history.csv").read_text().splitlines()]
    released = [k for k, name in enumerate(rows[0]) if not re.search("_(charge|potential|current|emitted)", name)]
    (out / "history.csv").write_text("".join(",".join(row[k] for k in released) + "\n" for row in rows))
    sparsepic("report", out)

    def units():
        results = package.open(out)
        return [{name: column.units for name, column in table.items()}
                for table in (results.history, results.profiles(), results.spectrum("ions"))]

    page, described = (out / "report.html").read_text(), units()
    assert described[0]["ions_energy_x_low"] == "J/m^2" and "Power balance" in page
    (out / "columns.json").unlink()
    sparsepic("report", out)
    assert (out / "report.html").read_text() == page and units() == described
    (out / "columns.json").write_text('{"history": {"columns": {"time": 3}}}')
    sparsepic("report", out)
    assert "columns.json is damaged" in page_of(out).text and units() == described


def test_a_described_column_gets_its_chart_and_its_unit(sparsepic):
    out = sparsepic.run(sparsepic.small, "units.system=si", "time.steps=0")
    described = json.loads((out / "columns.json").read_text())
    described["history"]["columns"] |= {
        name: {"unit": "C/m", "kind": "charge", "group": MARKUP, "label": name, "running_total": True} for name in "ab"}
    (out / "columns.json").write_text(json.dumps(described))
    (out / "history.csv").write_text("step,time,a,b\n" + "".join(f"{t},{t},{t},{t * t}\n" for t in range(6)))
    sparsepic("report", out)
    page = page_of(out)
    steady, rising = page.figures[MARKUP]
    assert np.ptp(steady[:, 1]) == 0 < np.ptp(rising[:, 1]) and "current (A/m)" in page.text
    assert package.open(out).history["a"].units == "C/m"


@pytest.mark.parametrize("name", [MARKUP, ' =a,"b"/{0}', "é\t*"])
def test_an_object_of_any_name_has_its_charts_and_units(sparsepic, name):
    body = json.dumps(name) + "={box=[[1, 2], [0.5, 1]], potential=1, circuit={resistance=1}}"
    out = sparsepic.run(sparsepic.small, "walls={x_low={}, x_high={}}", "mesh.method=full", "output.profiles_every=4",
                        "output.average=4", f"objects={{{body}}}")
    page, results = page_of(out), package.open(out)
    drawn = {caption: len(lines) for caption, lines in page.figures.items()}
    assert drawn.items() >= {"Charge on the surfaces": 3, "Potentials of the conductors": 3, "Power to the objects": 1,
                             "Currents into the conductors": 3, "Flux of e to the objects at step 4": 1}.items()
    assert f"e at {name}" in page.text and "script" not in dict(page.tags) and "energy drift" not in page.text
    assert [results.history[column].units for column in
            [f"{name}_charge", f"{name}_potential", f"{name}_current", f"e_absorbed_{name}", f"e_emitted_{name}"]] == [
        "n₀ λ^2 e", "kT₀/e", "n₀ λ^2 e ωₚ", "n₀ λ^2", "n₀ λ^2"]
    spectrum = results.spectrum("e")
    assert spectrum[name].units == "n₀ λ^2 ωₚ/kT₀"
    assert np.trapz(spectrum[name], spectrum["energy"]) == pytest.approx(
        results.history[f"e_absorbed_{name}"][-1] / 0.4, rel=1e-3)


def test_a_box_of_mirrors_keeps_its_energy_drift(sparsepic):
    out = sparsepic.run(sparsepic.small, "walls={x_low={field='symmetry'}, x_high={particles='reflect'}}")
    assert "largest energy drift" in page_of(out).text


def test_the_newest_profiles_and_spectra_are_drawn_with_their_units(sparsepic):
    out = sparsepic.run(sparsepic.small, "units.system=si", "time.steps=0")
    for name, text in {"profiles/y_000009.csv": "y,phi\n0,1\n1,2\n",
                       "profiles/y_000010.csv": "y,phi,e_density,e_power\n0,0,1,0\n1,2,3,0\n2,0,1,0",
                       "profiles/x_000010.csv": "x;phi\n0;1\n",
                       "spectra/e_000010.csv": "energy,volume,x_low\n1,1,0\n2,0.1,1\n3,0.01,2\n"}.items():
        (out / name).parent.mkdir(exist_ok=True)
        (out / name).write_text(text)
    sparsepic("report", out)
    page = page_of(out)
    drawn = {caption: [len(line) for line in lines] for caption, lines in page.figures.items() if "at step" in caption}
    assert drawn == {"Density along y at step 10": [3], "Potential along y at step 10": [3],
                     "Energy spectrum of e at step 10": [3], "Flux of e to the walls at step 10": [80]}
    # The flux is zero up to an energy of 1, and then rises to 2 at 3. Wider bins keep its shape.
    (flux,) = page.figures["Flux of e to the walls at step 10"]
    assert np.allclose((flux[0, 1] - flux[[10, 40, 70], 1]) / np.ptp(flux[:, 1]), [0, 1 / 3, 1], atol=0.002)
    for text in ["y (m)", "potential (V)", "energy (eV)", "time (s)", "energy (J/m)", "x_000010.csv has no column"]:
        assert text in page.text


def test_a_long_history_is_thinned_and_keeps_its_spike(sparsepic):
    rows = "".join(f"{t},{3 if t == 123457 else 2}\n" for t in range(200001))
    page = report_with_history(sparsepic, "time,total_energy\n" + rows)
    [line] = page.figures["Energy drift: total / first total - 1"]
    assert len(line) < 1300
    assert (line[line[:, 1].argmin(), 0] - line[0, 0]) / np.ptp(line[:, 0]) == pytest.approx(0.617, abs=0.001)
    assert "largest energy drift 0.5 " in page.text


def test_a_finished_history_needs_no_last_line_end_and_may_have_a_comment_for_a_header(sparsepic):
    out = sparsepic.run(sparsepic.small)
    written = (out / "report.html").read_bytes()
    (out / "history.csv").write_text("# " + (out / "history.csv").read_text().rstrip())
    sparsepic("report", out)
    assert (out / "report.html").read_bytes() == written


def test_a_resaved_history_with_gaps_and_a_torn_end_is_read(sparsepic):
    page = report_with_history(sparsepic, '\ufeff"time","a","b"\r\n0,1,nan\r\n1,,2\r\n\r\n2,inf,3\r\n3,4,4\r\n4,5,6')
    assert [len(page.figures[name][0]) for name in "ab"] == [2, 3]
    assert "Warnings" not in page.text


@pytest.mark.parametrize("text, warning", [
    ("time,a\n0,1\nx\n2,3\n", "history.csv:3"), ("time;a\n0;1\n", "no column 'time'"), ("", "no column 'time'"),
    ("time,total_energy\n-1e308,1e-308\n1e308,1e308\n1e308,-1e308\n0\n", "history.csv:5")])
def test_a_faulty_history_draws_a_warning(sparsepic, text, warning):
    page = report_with_history(sparsepic, text)
    assert warning in page.text
    assert all(np.isfinite(line).all() for lines in page.figures.values() for line in lines)


def test_a_killed_run_shows_its_newest_frame(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.pictures_every=2", "output.history_every=0")
    for name in ["summary.json", "report.html", "pictures/density.gif", "pictures/density_000004.png"]:
        (out / name).unlink()
    sparsepic("report", out)
    page = page_of(out)
    assert "Not finished" in page.text
    assert page.figures["Density at step 2"] == [(out / "pictures" / "density_000002.png").read_bytes()]


@pytest.mark.parametrize("text", ['{"status": "fin', "[]", '{"seconds": [1], "warnings": 3, "steps": -1e300}'])
def test_a_damaged_summary_does_not_stop_the_report(sparsepic, text):
    out = sparsepic.run(sparsepic.small)
    (out / "summary.json").write_text(text)
    sparsepic("report", out)
    assert len(page_of(out).figures["Energies"]) == 3


def test_a_report_beside_a_live_run_does_not_block_a_resume(sparsepic):
    out = sparsepic.run(sparsepic.small, "output.checkpoint_every=4")
    (out / "report.html").unlink()
    listed = out / ".sparsepic-files"
    listed.write_text(before := re.sub(r".* report\.html\n", "", listed.read_text()))
    with open(out / ".sparsepic-lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        sparsepic("report", out)
    assert listed.read_text() == before and "steps 4 " in page_of(out).text
    sparsepic("run", "small.toml", "--out", out, "--resume", "--set", "time.steps=6")
    assert "steps 6 " in page_of(out).text


def test_the_users_own_page_and_a_folder_without_a_run_are_refused(sparsepic):
    assert "no scene.toml" in sparsepic("report", ".", status=2).stderr
    assert "not a folder" in sparsepic("report", "absent", status=2).stderr
    assert list(sparsepic.folder.iterdir()) == [sparsepic.small]
    out = sparsepic.run(sparsepic.small)
    (out / "report.html").write_text("mine")
    assert "did not write" in sparsepic("report", out, status=2).stderr
    assert (out / "report.html").read_text() == "mine"
