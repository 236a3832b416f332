"""The manual works as written.

Each page's code blocks run in order, in a folder that starts with a copy of scenes/.
- A block whose first line is a comment holding just a file name is saved as that file. A saved scene is also run.
- Any other C++ block must be an excerpt of the source.
- A Mermaid block must be the graph that the commands before it printed.
"""
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from driver import ROOT, SCENES, mpirun, read_history, shell
from field_tools import run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)
SOURCE_FOLDERS = ["components", "engine", "systems", "examples"]


def pages(having=""):
    return pytest.mark.parametrize("page", [page for page in PAGES if having in page.read_text()],
                                   ids=lambda page: page.name)


def prose(page):
    return BLOCK.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def is_excerpt(text):
    sources = (path for folder in SOURCE_FOLDERS for path in (ROOT / folder).rglob("*.?pp"))
    return any("".join(text.split()) in "".join(path.read_text().split()) for path in sources)


def edges(mermaid):
    labels = dict(re.findall(r'(n\d+)\[+"(.*)"', mermaid))
    return {(labels[first], labels[second]) for first, second in re.findall(r"(n\d+) --> (n\d+)", mermaid)}


class Reader:
    """Follows a page. What would build sparsepic, install it or need a cluster has a stand-in."""

    def __init__(self, prefix, folder):
        self.folder = folder
        shutil.copytree(SCENES, folder / "scenes")
        shrunk = [sys.executable, Path(__file__).with_name("shrunk_sparsepic.py"), prefix / "bin/sparsepic"]
        launcher = [shutil.which("mpirun"), *mpirun(2)[1:-2]]
        stand_ins = {
            "tools/sparsepic": f'exec {shlex.join(map(str, shrunk))} "$@"',
            "tools/mpirun": f'exec {shlex.join(map(str, launcher))} "$@"',
            "tools/srun": 'while [[ $1 == --* ]]; do shift; done; exec "$@"',
            "tools/xdg-open": 'test -f "$1"',
            "tools/sudo": '[[ "$1 $2" == "apt install" ]]',
            "dev": f'grep -qx "  $1)" {shlex.quote(str(ROOT / "dev"))}',
        }
        (folder / "tools").mkdir()
        for name, script in stand_ins.items():
            (folder / name).write_text(f"#!/bin/bash\n{script}\n")
            (folder / name).chmod(0o755)
        self.environment = {**os.environ, "PATH": f"{folder}/tools:{prefix}/bin:{os.environ['PATH']}",
                            "SCRATCH": str(folder), "CMAKE_BUILD_TYPE": "None"}  # unoptimised builds are quicker

    def type(self, commands):
        # bash -e overlooks a failure on the left of &&.
        return shell("bash", "-eo", "pipefail", "-c", commands.replace(" && ", " ; "), cwd=self.folder,
                     env=self.environment, timeout=900)

    def follow(self, page):
        printed, python = "", ""
        for language, text in BLOCK.findall(page.read_text()):
            if named := re.match(r"(?:#|//) ([\w-]+\.\w+)\n", text):
                (self.folder / named[1]).write_text(text)
                if language == "toml":
                    self.type(f"sparsepic run {named[1]} --out checked --overwrite")
            elif language == "sh":
                printed = self.type(text)
            elif language == "python":
                python += text
            elif language == "mermaid":
                assert edges(text) and edges(text) == edges(printed)
            else:
                assert language == "cpp" and is_excerpt(text), f"nothing checks this block:\n{text}"
        return python


def check_tutorial(folder):
    assert (folder / "out/landau-sweep/sweep.csv").read_text().count("finished") == 3


def check_plugins(folder):
    history = read_history(folder / "out/landau")
    mass, g = (4 * np.pi) ** 2, 0.01
    assert np.allclose(np.diff(history["momentum_y"]) / np.diff(history["time"]), -mass * g, rtol=1e-9)
    assert np.allclose(history["energy_x"], mass / 2, rtol=0.05)  # a thermal speed of 1, sampled by 999 particles

    decay = read_history(folder / "out/decay")
    assert np.allclose(decay["electrons_number"] + decay["electrons_decayed"], mass, rtol=1e-12)
    assert np.allclose(decay["electrons_number"] / mass, np.exp(-decay["time"] / 0.5), atol=0.05)  # 3.5 sigma


@pages(having="```")
def test_the_code_blocks_work(page, prefix, tmp_path):
    python = Reader(prefix, tmp_path).follow(page)
    if check := {"tutorial.md": check_tutorial, "plugins.md": check_plugins}.get(page.name):
        check(tmp_path)
    if python:
        package = f"import os, sys; sys.path.insert(0, {str(ROOT / 'python')!r})\n"
        program = f"os.environ['SPARSEPIC_BINARY'] = {str(prefix / 'bin/sparsepic')!r}\n"
        run_python("yt", package + program + python, tmp_path)


def test_the_man_pages_examples_work(prefix, tmp_path):
    examples = re.search(r"^\.nf\n(.*?)^\.fi", (ROOT / "docs/sparsepic.1").read_text(), re.S | re.M)[1]
    Reader(prefix, tmp_path).type(examples.replace("\\-", "-"))
    assert (tmp_path / "out/diocotron/report.html").exists()


@pages()
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https://)([^)]+)\)", prose(page)):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), target


@pages()
def test_named_files_exist(page):
    folders = "|".join([*SOURCE_FOLDERS, "scenes", "tests", "docs", "cmake", "python", r"\.ci"])
    for name in re.findall(rf"`((?:{folders})/[\w./-]*)`", prose(page)):
        assert (ROOT / name).exists(), name


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()] == []
