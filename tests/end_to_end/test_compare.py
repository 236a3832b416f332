import json
from collections import Counter

import pytest
from driver import read_history


def compare(sparsepic, *changes, options=(), status=0):
    words = [word for change in changes for word in ("--with", change)]
    result = sparsepic("compare", "small.toml", *words, *options, status=status)
    return {line.split()[0]: line.split()[1:] for line in result.stdout.splitlines() if line}, result.stderr


def test_the_papers_experiment_is_one_line(sparsepic):
    rows, _ = compare(sparsepic, "systems.deposit=direct", "systems.gather=direct", options=["--tolerance", "1e-11"])
    assert rows["step"] == ["time", "rho", "E", "position", "energy"]
    assert all(str(step) in rows for step in range(5))
    assert 0 < max(map(float, rows["largest"])) < 1e-11
    assert all(float(cell) >= 0 for phase in ["deposit", "gather", "solve", "push"] for cell in rows[phase])
    assert rows["p2m"][1:] == ["-", "-"]
    assert list(sparsepic.folder.iterdir()) == [sparsepic.small]


def test_the_differences_are_those_of_the_two_runs(sparsepic):
    # A uniform field moves every particle by E t^2 / 2, and leaves their own field alone at first.
    push = "external.electric=[0, 0.5, 0]"
    rows, message = compare(sparsepic, push, options=["--tolerance", "1e-3"], status=1)
    assert "exceeds the tolerance 0.001" in message
    assert list(map(float, rows["0"][1:4])) == [0, 0, 0]
    assert float(rows["4"][3]) == pytest.approx(0.5 * 0.4**2 / 2 / 2, rel=0.05)
    first, second = (read_history(sparsepic.run(sparsepic.small, change))[4] for change in ["seed=1", push])
    assert float(rows["4"][4]) == pytest.approx(abs(second["total_energy"] / first["total_energy"] - 1), rel=0.01)
    # Half as much charge again: rho differs by half of itself.
    assert float(compare(sparsepic, "species.e.charge=-1.5")[0]["0"][1]) == 0.5


def test_another_mesh_or_step_keeps_the_particles_and_the_times(sparsepic):
    rows, _ = compare(sparsepic, "mesh.level=5", "time.dt=0.025", options=["--set", "species.e.particles_per_cell=5"])
    assert float(rows["0"][3]) == 0 and rows["4"][0] == "0.4" and 0 < float(rows["4"][3]) < 0.01
    for other_particles in ["species.e.particles=10", "species.e.density=1 + x"]:
        assert compare(sparsepic, other_particles)[0]["largest"][2] == "-"


@pytest.mark.parametrize("change, message", [
    ("systems.solve=fdd", "--with systems.solve=fdd"), ("domain.length=[1, 1]", "domain.length"),
    ("time.dt=0.0371", "share no time"),
])
def test_what_cannot_be_compared_is_refused(sparsepic, change, message):
    assert message in compare(sparsepic, change, status=2)[1]


def test_a_trace_has_every_node_of_every_step(sparsepic):
    sparsepic.run(sparsepic.small, options=["--trace", "trace.json"])
    events = [e for e in json.loads((sparsepic.folder / "trace.json").read_text())["traceEvents"] if e["ph"] == "X"]
    in_step = [event for event in events if event["args"]["step"] == 2]
    names = Counter(event["name"] for event in in_step if event["name"] != "block of particles")
    assert len(names) == sparsepic("graph", "small.toml").stdout.count("label=") and set(names.values()) == {1}
    by_name = {event["name"]: event for event in in_step}
    assert by_name["m2g (4,1)"]["ts"] + by_name["m2g (4,1)"]["dur"] <= by_name["solve (4,1)"]["ts"] + 0.002

    for path, message in [("small.toml", "is not a trace"), ("absent/trace.json", "cannot write"),
                          ("out/small/history.csv", "own files")]:
        assert message in sparsepic("run", "small.toml", "--trace", path, status=2).stderr
