"""sparsepic.run, sparsepic.open, and installing the Python package."""
import os
import pickle
import random
import shutil
import subprocess
import sys
import tomllib

import numpy as np
import pytest
from driver import BINARY, ROOT, SCENES, SMALL_SCENE, read_history, shell, wait_until
from field_tools import ENVIRONMENT, need, run_python
from picmi_scripts import steps_in
from python_package import package

DISCHARGE = {"time.steps": 4, "output": {"profiles_every": 2, "modes": [[1]]}}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_dict_runs_as_its_file_does(sparsepic):
    scene = tomllib.loads(SMALL_SCENE)
    scene["domain"]["length"], scene["time"]["steps"] = np.array([3, 2]), np.int64(4)
    expected = sparsepic.history(sparsepic.small, "seed=3")
    for given, folder in [(scene, "scene"), ("small.toml", "small")]:
        results = package.run(given, changes={"seed": 3}, quiet=True)
        assert results.folder == sparsepic.folder / "out" / folder and results.summary["status"] == "finished"
        assert list(results.history) == list(expected.dtype.names)
        assert all(np.array_equal(results.history[name], expected[name]) for name in results.history)


def test_a_dicts_files_start_at_the_working_folder_and_its_run_resumes(tmp_path):
    (tmp_path / "two.csv").write_text("x,y,vx\n1,1,2\n")
    scene = tomllib.loads(SMALL_SCENE) | {"species": {"e": {"file": "two.csv"}}, "output": {"checkpoint_every": 2}}
    package.run(scene, "-first")
    with pytest.raises(package.InputError, match="exists"):
        package.run(scene, "-first")
    history = package.run(scene, "-first", changes={"time.steps": 6}, resume=True).history
    assert np.array_equal(history["step"], range(7)) and np.allclose(history["momentum_x"], 12)
    (tmp_path / "three.csv").write_text("x,y,vx\n1,1,3\n")
    assert np.allclose(package.run(scene, changes={"species.e.file": "three.csv"}).history["momentum_x"], 18)


def test_the_programs_errors_are_raised_with_their_text(sparsepic):
    with pytest.raises(package.InputError, match="(?s)mesh.levl.*time.dt|time.dt.*mesh.levl"):
        package.run(sparsepic.small, changes={"mesh.levl": 3, "time.dt": -1})
    with pytest.raises(package.InputError, match="absent.toml: no such file"):
        package.run("absent.toml")
    with pytest.raises(package.InputError, match="absent.so"):
        package.run(sparsepic.small, plugins="absent.so")
    with pytest.raises(package.InputError, match="dt: a scene cannot hold"):
        package.run({"time": {"dt": print}})
    with pytest.raises(package.RunError, match="Stopped at step"):
        package.run(sparsepic.small, changes={"time.steps": 10**9}, max_time="0.2s")


def test_a_terminated_script_stops_its_run_with_a_checkpoint(sparsepic):
    code = "import sparsepic; sparsepic.run('small.toml', changes={'time.steps': 10**6}, threads=1)"
    with subprocess.Popen([sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": ROOT / "python"}) as script:
        wait_until((sparsepic.folder / "out/small/history.csv").exists)
        script.terminate()
    assert script.returncode == 143 and package.open("out/small").summary["status"] == "interrupted"


def test_any_dict_comes_back_from_its_text():
    rng = random.Random(1)

    def text():
        return "".join(rng.choices("ab_ .\"'\\\n\t\x00\x7f#=[]é中😀", k=rng.randrange(4)))

    def value(depth):
        kinds = [text, lambda: rng.randrange(-10**9, 10**9), lambda: rng.gauss(0, 1) * 10.0**rng.randrange(-30, 30),
                 lambda: rng.random() < 0.5, lambda: float(rng.randrange(10**7)),
                 lambda: [value(depth - 1) for _ in range(rng.randrange(3))], lambda: table(depth - 1)]
        return rng.choice(kinds if depth > 0 else kinds[:5])()

    def table(depth):
        return {rng.choice(["species", text()]): value(depth) for _ in range(rng.randrange(5))}

    for _ in range(1000):
        scene = table(4)
        assert tomllib.loads(package.scene_text.scene_text(scene)) == scene


def test_results_in_si_have_their_units(sparsepic):
    results = package.run(SCENES / "argon-discharge.toml", changes=DISCHARGE, quiet=True)
    history, profiles, spectrum = results.history, results.profiles(), results.spectrum("electrons", 2)
    expected = {"time": "s", "field_energy": "J/m^2", "momentum_z": "kg/(m s)", "charge": "C/m^2", "mode_1": "C/m^3",
                "ions_absorbed_x_low": "1/m^2", "ions_energy_x_low": "J/m^2", "electrons_energy_gas": "J/m^2"}
    assert {name: history[name].units for name in expected} == expected
    assert [name for name in history if not history[name].units] == ["step", "particles", "electrons_particles",
                                                                     "ions_particles"]
    assert [profiles[name].units for name in ["x", "phi", "ex", "ions_density", "ions_temperature", "ions_power"]] == [
        "m", "V", "V/m", "1/m^3", "eV", "W/m^3"] and all(column.units for column in profiles.values())
    assert [column.units for column in spectrum.values()] == ["eV", "1/(m^3 eV)", "1/(m^2 s eV)", "1/(m^2 s eV)"]
    assert results.profile_steps == [0, 2, 4]
    assert np.isclose(np.trapz(results.profiles("x", 2)["ions_density"], profiles["x"]), history["ions_number"][2])
    assert np.isclose(np.trapz(spectrum["volume"], spectrum["energy"]) * profiles["x"][-1],
                      history["electrons_number"][2], rtol=1e-3)


def test_a_column_keeps_its_units_only_while_they_are_true(sparsepic):
    energy = package.run(sparsepic.small, quiet=True).history["field_energy"]
    assert energy.units == energy[1:].units == pickle.loads(pickle.dumps(energy)).units == "n₀ λ^2 kT₀"
    assert type(energy**2) is np.ndarray and isinstance(energy.mean(), float)


def test_what_a_run_lacks_is_named_and_a_row_half_written_is_left_out(sparsepic):
    out = sparsepic.run(sparsepic.small)
    (out / "history.csv").write_bytes((out / "history.csv").read_bytes().replace(b"\n", b"\r\n").strip())
    assert len(package.open(out).history["time"]) == 5  # as an editor may save it
    (out / "summary.json").unlink()
    with (out / "history.csv").open("a") as file:
        file.write("\n5,0.5,1")
    results = package.open(out)
    assert len(results.history["time"]) == 5
    for call, message in [(results.profiles, "profiles_every"), (results.snapshots, "fields_every"),
                          (lambda: package.open("."), "no scene.toml"), (lambda: results.history["energy"], "time"),
                          (lambda: results.spectrum("ions"), "it has e"), (lambda: results.profiles("z"), "x, y")]:
        with pytest.raises(Exception, match=message):
            call()
    (out / "history.csv").write_text("step,time\n0,0\n1;0.1\n")
    with pytest.raises(package.InputError, match="history.csv:3"):
        package.open(out).history


TABLE = "step,time,charge\n0,0,1.5\n1,0.125,-2e-3\n"


@pytest.mark.parametrize("text, encoding", [
    (TABLE.replace(",", ";"), "utf-8"), (TABLE.replace(",", ";").replace(".", ","), "utf-8-sig"),
    (TABLE.replace(",", "\t").replace("\n", "\r\n"), "utf-16"), ("Run 7, café,\n\n" + TABLE + ",,\n", "cp1252"),
    ("sep=,\n" + TABLE, "utf-8"), ("step,time,charge,note\n0,0,1.5,\n1,0.125,-2e-3,fine\n", "utf-8"),
])
def test_a_table_that_a_spreadsheet_has_saved_gives_the_same_numbers(sparsepic, text, encoding):
    out = sparsepic.run(sparsepic.small)
    (out / "history.csv").write_bytes(text.encode(encoding))
    assert {name: list(column) for name, column in package.open(out).history.items()} == {
        "step": [0, 1], "time": [0, 0.125], "charge": [1.5, -2e-3]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_save_the_scene_and_the_summary(sparsepic, encoding):
    out = sparsepic.run(sparsepic.small)
    for path in (out / "scene.toml", out / "summary.json"):
        path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert package.open(out).scene["time"]["steps"] == package.open(out).summary["steps"] == 4


@pytest.mark.parametrize("name, text, message", [
    ("history.csv", "title\nstep,time\n0,n/a\n", "history.csv:3: .*'n/a' in the column 'time'"),
    ("history.csv", "step\ttime\n1,000\t0.5\n", "history.csv:2: .*both points and commas"),
    ("history.csv", "STEP,TIME\n0,0\n", "no header with the column 'step'"),
    ("summary.json", '{"steps": 4,}', "summary.json: .*line 1"), ("scene.toml", "", r"scene.toml: .*no \[domain\]"),
])
def test_a_damaged_file_is_named(sparsepic, name, text, message):
    results = package.open(sparsepic.run(sparsepic.small))
    (results.folder / name).write_text(text)
    with pytest.raises(package.InputError, match=message):
        getattr(results, name.partition(".")[0])


def test_open_results_follow_a_run_that_goes_on(sparsepic):
    results = package.run(sparsepic.small, changes={"output.checkpoint_every": 4}, quiet=True)
    assert len(results.history["step"]) == 5 and results.scene["time"]["steps"] == 4
    package.run(sparsepic.small, changes={"time.steps": 6}, resume=True, quiet=True)
    assert len(results.history["step"]) == 7 and results.scene["time"]["steps"] == 6


def test_species_of_any_name_have_their_own_columns_and_spectra():
    names = ["", "e", " e", "=a", " =a", " '=b", "a\tb", 'a,"b"', "a/b", "\u00a0e", "\x00z", "mode", "#c", "a\u2028b",
             "é" * 60, "é" * 60 + "2", "n" * 232, "n" * 233]
    scene = {**tomllib.loads(SMALL_SCENE), "output": {"species": True, "profiles_every": 4},
             "species": {name: {"particles": 10, "mean_density": k} for k, name in enumerate(names, 1)}}
    results = package.run(scene, "out", quiet=True)
    assert len(dict(results.history)) == len(results.history)
    for density, name in enumerate(names, 1):
        number, profile = results.history[f"{name}_number"], results.profiles()[f"{name}_density"]
        assert np.isclose(number[0], 6 * density) and np.isclose(profile.mean(), density), name
        assert number.units and profile.units, name
        spectrum = results.spectrum(name)
        assert np.isclose(np.trapz(spectrum["volume"], spectrum["energy"]), density, rtol=0.01), name
    assert (results.folder / "report.html").read_text().count('aria-label="Energy spectrum of') == len(names)
    with pytest.raises(package.InputError, match="would have columns of the same name"):
        package.run(scene, "other", changes={"species": {"a b": {"particles": 1}, "a\tb": {"particles": 1}}})


def test_a_table_may_have_its_header_in_a_comment(sparsepic):
    out = sparsepic.run(sparsepic.small)
    expected = package.open(out).history["time"]
    (out / "history.csv").write_text("# " + (out / "history.csv").read_text())
    assert np.array_equal(package.open(out).history["time"], expected)


@pytest.mark.parametrize("version", ["0.33.0", "0.35.0", "0.340"])
def test_another_picmistandard_is_refused_at_import(version, tmp_path):
    (tmp_path / "picmistandard.py").write_text(f"__version__ = {version!r}")
    with pytest.raises(AssertionError, match=f"does not work with {version}.*pip install picmistandard==0.34.0"):
        shell(sys.executable, "-c", "from sparsepic import picmi", env={"PYTHONPATH": f"{tmp_path}:{ROOT / 'python'}"})


def test_snapshots_go_to_the_viewer(sparsepic):
    out = sparsepic.run(sparsepic.small, "output={fields_every=2, particles_every=3}")
    found, _ = run_python("openpmd-viewer", f"""
        import sys; sys.path.insert(0, {str(ROOT / "python")!r})
        import sparsepic
        results = sparsepic.open({str(out)!r})
        found["steps"] = [results.snapshots(kind).iterations for kind in (None, "particles")]
        found["charge"] = 6 * results.snapshots().get_field("rho", iteration=2)[0].mean()
    """, sparsepic.folder)
    assert found["steps"] == [[0, 2, 4], [0, 3, 4]] and np.isclose(found["charge"], read_history(out)["charge"][2])


def user_environment(**variables):
    return {"PATH": "/nonexistent", "HOME": os.getcwd(), "OMP_NUM_THREADS": "1", **variables}


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_pip_installs_a_package_that_runs_an_example(way, prefix, tmp_path):
    need(any(ENVIRONMENT.glob("conda-meta/setuptools-*")), "setuptools")
    source = shutil.copytree(ROOT / "python", tmp_path / "source/python",
                             ignore=shutil.ignore_patterns("__pycache__", "build", "*.egg-info")).parent
    shell(ENVIRONMENT / "bin/python", "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    python = tmp_path / "venv/bin/python"
    offline = ["--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]
    if way == "wheel":
        shell(python, "-m", "pip", "wheel", *offline, "--no-deps", "--wheel-dir", "dist", source / "python")
        version = shell(BINARY, "--version").split()[-1]
        target = f"dist/sparsepic-{version}-py3-none-any.whl"
    else:
        for words in (["init"], ["add", "."], ["commit", "-m", "Add the package"]):
            shell("git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid", *words)
        target = f"git+{source.as_uri()}#subdirectory=python"
    shell(python, "-m", "pip", "install", *offline, target)
    shutil.copy(source / "python/examples/diode.py", ".")
    shutil.rmtree(source)
    assert list(tmp_path.glob("venv/lib/*/site-packages/sparsepic/py.typed"))

    with pytest.raises(AssertionError, match="(?s)ProgramNotFoundError.*./dev package.*SPARSEPIC_BINARY"):
        shell(python, "diode.py", env=user_environment())
    shell(python, "diode.py", env=user_environment(PATH=f"{prefix}/bin"))
    assert steps_in("diags/fields") == list(range(0, 2001, 100))
    history = package.open("diags").history
    current = np.polyfit(history["time"][-300:], history["electrons_absorbed_x_high"][-300:], 1)[0] * 1.602e-19
    # Langmuir's law for a hot cathode: Child's, from a dip of 0.26 V at 0.19 mm, times 1 + 2.66 sqrt(T / V).
    assert abs(current / 30.8 - 1) < 0.03
