"""The released Python package, and PICMI. Never edited to pass: see README.md."""
import importlib
import pickle
import tomllib
from pathlib import Path

import numpy as np
import picmi_script
import pytest
from cases import scene
from device_cases import RUNS, assert_same_results, recorded
from driver import BINARY, ROOT, mpirun
from field_tools import run_python
from python_package import package

GAP = {
    "units": {"system": "si"}, "domain": {"length": [0.01]}, "mesh": {"level": 4}, "time": {"dt": 1e-11, "steps": 20},
    "walls": {"x_low": {}, "x_high": {"potential": 100}}, "species": {"electrons": {"mean_density": 0, "weight": 1e7}},
    "sources": {"cathode": {"species": "electrons", "wall": "x_low", "flux": 1e19, "temperature": 0.1}},
    "output": {"profiles_every": 10, "average": 5, "fields_every": 20, "particles_every": 5},
}


def test_run_takes_a_file_and_its_changes(tmp_path):
    file, changes = RUNS["diode"]
    values = {key: tomllib.loads(f"value = {text}")["value"] for key, text in (one.split("=", 1) for one in changes)}
    results = package.run(scene(file), tmp_path / "out", changes=values, quiet=True, threads=1, plugins=[])
    assert isinstance(results, package.Results) and results.folder == tmp_path / "out"
    assert_same_results(results.folder, recorded("results diode"))


def test_run_stops_resumes_and_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(package.RunError, match="step 1 "):
        package.run(GAP, max_time="0s")
    assert package.open("out/scene").summary["status"] == "interrupted"
    assert package.run(GAP, resume=True).summary["status"] == "finished"
    with pytest.raises(package.InputError):
        package.run(GAP)
    assert package.run(scene=GAP, out="out/scene", overwrite=True, launcher=mpirun(2)).summary["ranks"] == 2


def test_results_are_tables_with_units(tmp_path):
    package.run(GAP, tmp_path / "out", changes={"walls.x_high.potential": 120})
    results = package.open(tmp_path / "out")
    assert results.scene["walls"]["x_high"]["potential"] == 120
    assert results.summary["steps"] == 20
    assert package.Results(str(tmp_path / "out")).profile_steps == [0, 10, 20]

    history = results.history
    assert list(history)[:3] == ["step", "time", "field_energy"] and len(history) == len(dict(history.items()))
    np.testing.assert_allclose(history["electrons_created"], 1e19 * history["time"], atol=1e7)
    assert [history[name].units for name in ["step", "time", "field_energy"]] == ["", "s", "J/m^2"]
    assert history["time"][1:].units == pickle.loads(pickle.dumps(history["time"])).units == "s"
    assert type(2 * history["time"]) is np.ndarray

    first = results.profiles(axis="x", step=0)
    np.testing.assert_allclose(first["phi"], 12000 * first["x"], atol=1e-9)
    assert [first[name].units for name in ["x", "phi", "ex"]] == ["m", "V", "V/m"]
    assert np.array_equal(results.profiles()["phi"], results.profiles("x", 20)["phi"])
    spectrum = results.spectrum(species="electrons", step=20)
    assert list(spectrum)[:4] == ["energy", "volume", "x_low", "x_high"] and spectrum["energy"].units == "eV"
    assert np.array_equal(results.spectrum("electrons")["volume"], spectrum["volume"])


def test_snapshots_open_in_the_viewer(tmp_path):
    package.run(GAP, tmp_path / "out")
    found, _ = run_python("openpmd-viewer", f"""
        import sys
        sys.path.insert(0, {str(ROOT / "python")!r})
        import sparsepic
        results = sparsepic.open("out")
        for kind in [None, "fields", "particles", "profiles"]:
            found[str(kind)] = results.snapshots(kind).iterations
        found["phi"] = results.snapshots(kind="profiles").get_field("phi_mean", iteration=20)[0][-1]
        """, tmp_path)
    assert found == {"None": [0, 20], "fields": [0, 20], "particles": [0, 5, 10, 15, 20], "profiles": [0, 10, 20],
                     "phi": pytest.approx(100)}


def test_the_program_is_found_or_missed(monkeypatch, tmp_path):
    assert package.find_program().samefile(BINARY)
    assert any(letter.isdigit() for letter in package.__version__)
    monkeypatch.setenv("SPARSEPIC_BINARY", str(tmp_path / "missing"))
    with pytest.raises(package.ProgramNotFoundError):
        package.find_program()


def test_errors_keep_their_bases():
    assert issubclass(package.InputError, ValueError) and issubclass(package.RunError, RuntimeError)
    assert issubclass(package.ProgramNotFoundError, FileNotFoundError)
    assert issubclass(package.UnsupportedError, package.InputError)
    assert issubclass(package.UnsupportedError, NotImplementedError)


@pytest.mark.filterwarnings("ignore:E and B in the diagnostics")
def test_a_picmi_script_writes_the_same_files_and_records(picmi, sparsepic):
    sim = picmi_script.run(picmi)
    found = picmi_script.layout(Path("diags"))
    for file, expected in recorded("picmi").items():
        assert set(expected) <= set(found[file]), file
    assert sim.current_step == 8 and sim.folder.samefile("diags/sparsepic")
    assert sim.results.history["step"][-1] == package.open("diags").history["step"][-1] == 8
    assert (sim.folder / "report.html").exists()
    sparsepic("check", Path("inputs.toml").absolute())


@pytest.mark.parametrize("dimension", [1, 3])
def test_a_picmi_script_starts_from_anothers_particles(picmi, dimension):
    def simulate(name, distribution, layout):
        grid = {1: picmi.Cartesian1DGrid, 3: picmi.Cartesian3DGrid}[dimension](
            number_of_cells=[4] * dimension, lower_bound=[0] * dimension, upper_bound=[1] * dimension,
            lower_boundary_conditions=["periodic"] * dimension, upper_boundary_conditions=["periodic"] * dimension)
        sim = picmi.Simulation(solver=picmi.ElectrostaticSolver(grid, sparsepic_method="sgct"), time_step_size=1e-9,
                               max_steps=1, verbose=0, sparsepic_out=name)
        sim.add_species(picmi.Species(particle_type="electron", name="e", initial_distribution=distribution), layout)
        sim.add_diagnostic(picmi.ParticleDiagnostic(period=1, name=name, warpx_format="openpmd"))
        sim.step()
        return sim.results.history["particles"][0]

    layout = picmi.PseudoRandomLayout(n_macroparticles_per_cell=3)
    assert simulate("first", picmi.UniformDistribution(density=1e6), layout) == 3 * 4**dimension
    assert simulate("second", picmi.FromFileDistribution("diags/first/openpmd_000001.h5"), None) == 3 * 4**dimension


def test_picmi_keeps_its_names_and_refuses_by_name(picmi):
    assert picmi is package.picmi is importlib.import_module("sparsepic.picmi")
    assert picmi.codename == "sparsepic" and issubclass(picmi.PicmiWarning, UserWarning)
    values = {"c": 2.99792458e8, "ep0": 8.8541878e-12, "mu0": 1.25663706e-6, "q_e": 1.60217663e-19, "kb": 1.380649e-23,
              "m_e": 9.1093837e-31, "m_p": 1.67262193e-27, "m_u": 1.66053907e-27, "hbar": 1.05457182e-34}
    assert {name: getattr(picmi.constants, name) for name in values} == pytest.approx(values, rel=1e-8, abs=0)
    with pytest.raises(package.UnsupportedError, match="GaussianLaser"):
        picmi.GaussianLaser()
