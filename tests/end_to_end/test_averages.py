"""Means over time: profiles, spectra and the species' meshes."""
import csv
import json

import h5py
import numpy as np
import pytest
from devices import walls
from driver import lattice, read_history, results, settings, snapshot_contents, snapshot_path
from field_tools import run_tool
from test_open_runs import DEVICE

LINE = ["domain.length=[3]", "mesh.method=full"]
METHODS = [["mesh.method=full", "mesh.degree=3"], ["mesh.method=sgct"], ["mesh.method=hsg", "mesh.degree=2"]]
CHARGE = 1.602176634e-19


def table(out, name, step):
    return np.genfromtxt(out / f"{name}_{step:06}.csv", delimiter=",", names=True)


def meshes(out, step):
    start = f"data/{step}/meshes/"
    return {name.removeprefix(start): values for name, values in snapshot_contents(snapshot_path(out, step)).items()}


def means(every, steps):
    return [f"output.profiles_every={every}", f"output.average={steps}"]


def assert_spectrum(spectrum, column, total, density, samples):
    """The integral is `total`, and the shape passes Kolmogorov's test."""
    energy = spectrum["energy"]
    assert np.isclose(np.trapz(spectrum[column], energy), total, rtol=1e-4, atol=0)
    found, expected = np.cumsum(spectrum[column] * energy), np.cumsum(density(energy) * energy)
    assert np.max(np.abs(found / found[-1] - expected / expected[-1])) < 1.95 / np.sqrt(samples)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("length", [[3], [3, 2], [3, 2, 1]])
def test_a_uniform_beam_is_uniform_into_the_corners(sparsepic, method, length):
    places = {axis: side * values for axis, side, values in zip("xyz", length, lattice(16, len(length)))}
    twice = {axis: np.tile(values, 2) for axis, values in places.items()}
    spread = np.repeat([-1, 1], len(places["x"]))
    beams = sparsepic.particle_file(**twice, vx=0.5 + spread, vy=-2 + 0 * spread, vz=3 + 2 * spread)
    out = sparsepic.run(sparsepic.small, *method, f"domain.length={length}", "mesh.level=3", "time.steps=1",
                        "species.e={charge=0, mass=6}", beams, *walls(axes="xy"[:len(length)]), *means(1, 1))
    density = read_history(out)["e_number"][0] / np.prod(length)
    expected = {"density": density, "velocity/x": 0.5, "velocity/y": -2, "velocity/z": 3, "temperature": 10}
    for name, value in expected.items():
        assert np.allclose(meshes(out, 0)[f"e_{name}"], value, rtol=1e-4), name
        for axis, side in zip("xyz", length):
            profile = table(out, f"profiles/{axis}", 0)
            assert np.allclose(profile[axis], np.linspace(0, side, 9)[:8 if axis == "z" else 9])
            assert np.allclose(profile["e_" + name.replace("/", "_")], value, rtol=1e-4), name


def test_a_maxwellian_in_si_has_its_temperature_and_spectrum(sparsepic):
    out = sparsepic.run(sparsepic.small, *LINE, "units.system=si", "time.dt=1e-7", "mesh.level=2", *means(4, 3),
                        "species.e={particles=40000, charge=0, mean_density=1e14, temperature=3}",
                        "species.d={particles=40000, charge=0, mean_density=1e14, temperature=3, drift=[0, 2e6, 0]}",
                        *walls("particles='reflect'", "x"))
    profile = table(out, "profiles/x", 4)
    assert np.allclose(profile["d_density"], 1e14, rtol=0.04)
    assert np.allclose(profile["d_temperature"], 3, rtol=0.04)
    assert np.allclose(profile["d_velocity_y"], 2e6, rtol=0.02)
    assert_spectrum(table(out, "spectra/e", 4), "volume", 1e14, lambda e: np.sqrt(e) * np.exp(-e / 3), 40000)
    assert meshes(out, 4)["d_temperature@unitSI"] == CHARGE


def test_a_wall_spectrum_is_that_of_the_flux_and_sums_to_the_tally(sparsepic):
    out = sparsepic.run(sparsepic.small, "species.e={particles=100000, charge=0, temperature=2}", *walls(axes="y"),
                        *means(3, 2), "time.steps=3")
    for wall in ["y_low", "y_high"]:
        absorbed = np.diff(read_history(out)[f"e_absorbed_{wall}"][[1, 3]])[0]
        assert_spectrum(table(out, "spectra/e", 3), wall, absorbed / 3 / 0.2, lambda e: e * np.exp(-e / 2),
                        absorbed / 6e-5)


@pytest.mark.parametrize("energy", [1e-3, 1.0, 1.99, 437.0])
def test_a_line_is_within_half_a_bin_of_its_energy(sparsepic, energy):
    out = sparsepic.run(sparsepic.small, f"species.e={{particles=10, charge=0, mass=2, drift=[0, 0, {energy**0.5}]}}",
                        *means(4, 2))
    spectrum = table(out, "spectra/e", 4)
    assert len(spectrum) == 3 and abs(spectrum["energy"][1] / energy - 1) < 0.0055
    assert np.isclose(np.trapz(spectrum["volume"], spectrum["energy"]), 1, rtol=1e-4)


@pytest.mark.parametrize("changes", [*METHODS, ["species.i.every=3"]])
@pytest.mark.parametrize("every, steps", [(5, 1), (5, 3), (2, 5)])
def test_means_are_those_of_the_snapshots_in_their_window(sparsepic, changes, every, steps):
    out = sparsepic.run(sparsepic.small, *DEVICE, "species.e.particles=1001", "species.i.particles=1001", *changes,
                        "time.steps=7", "output={fields_every=1}", *means(every, steps))
    all_meshes, history = [meshes(out, step) for step in range(8)], read_history(out)
    for step in {*range(0, 8, every), 7}:
        first, found = max(step - steps + 1, 0), all_meshes[step]
        found["rho_mean"] = found["i_density"] - found["e_density"]
        # In the step of its push, a slow species has moved on from where rho has it.
        has_moved = "species.i.every=3" in changes and any(one % 3 == 1 for one in range(first, min(step + 1, 7)))
        for name in ["phi_mean", "E_mean/x", "E_mean/y", *([] if has_moved else ["rho_mean"])]:
            expected = np.mean([one[name.replace("_mean", "")] for one in all_meshes[first:step + 1]], axis=0)
            assert np.allclose(found[name], expected, rtol=0, atol=1e-11), (name, step)
        before = max(first - 1, 0)
        for species in "ei":
            absorbed, created = (np.ptp(history[f"{species}_{tally}"][[before, step]]) / (0.1 * max(step - before, 1))
                                 for tally in ["absorbed_x_low", "created"])
            is_slow = "species.i.every=3" in changes
            if is_slow and species == "i":  # the pushes in the window count, or else the one before it
                pushes = [one for one in range(step) if one % 3 == 1]
                pushes = [one for one in pushes if one >= before] or pushes[-1:]
                absorbed = np.diff(history["i_absorbed_x_low"])[pushes].sum() / (0.3 * max(len(pushes), 1))
            spectrum = table(out, f"spectra/{species}", step)
            assert np.isclose(2 * np.trapz(spectrum["x_low"], spectrum["energy"]), absorbed, rtol=1e-4)
            # The history does not tell the slow ions' secondaries from other births, so test_subcycling.py has those.
            cuts_a_push = is_slow and species == "e" and (step - before) % 3 != 0
            if "mesh.degree=3" not in changes and "mesh.degree=2" not in changes and not cuts_a_push:
                profile = table(out, "profiles/x", step)
                assert np.isclose(2 * np.trapz(profile[f"{species}_creation_rate"], profile["x"]), created)


def test_the_mean_potential_of_a_driven_wall(sparsepic):
    out = sparsepic.run(sparsepic.small, *LINE, "domain.origin=[1]", "species.e.charge=0", *walls(axes="x"),
                        "walls.x_high.potential='6*sin(pi*t)^2'", "time.steps=20", *means(20, 10))
    profile = table(out, "profiles/x", 20)
    assert np.allclose(profile["x"], np.linspace(1, 4, 17))
    assert np.allclose(profile["phi"], profile["x"] - 1) and np.allclose(profile["ex"], -1)


@pytest.mark.parametrize("magnetic", ["[0, 0, 0]", "[1, 0, 4]", "[0, 1, '3 + sin(2*pi*x/3)']"])
def test_the_power_is_the_work_that_the_field_does(sparsepic, magnetic):
    out = sparsepic.run(sparsepic.small, f"external={{electric=['1 + t', 0, 0.5], magnetic={magnetic}}}",
                        *means(4, 4), "output.particles_every=1",
                        "time.steps=5")

    def kinetic_energy(step):
        with h5py.File(snapshot_path(out, step)) as file:
            return 6 * sum(np.mean(values[()]**2) for values in file[f"data/{step}/particles/e/momentum"].values()) / 2

    work = 6 * 0.4 * np.mean(table(out, "profiles/y", 4)["e_power"])
    assert np.isclose(work, kinetic_energy(5) - kinetic_energy(1), rtol=1e-10, atol=0)


def test_the_creation_rate_is_that_of_the_source(sparsepic):
    out = sparsepic.run(sparsepic.small, *LINE, "mesh.level=3", "species.e={weight=2e-5, mean_density=0, charge=0}",
                        *walls(axes="x"), "sources.s={species='e', rate='1 + x', drift=[1, 0, 0]}", *means(4, 3))
    profile = table(out, "profiles/x", 4)[1:-1]
    assert np.allclose(profile["e_creation_rate"], 1 + profile["x"], rtol=0.04)


def test_ratios_stay_sane_where_there_are_no_particles(sparsepic):
    out = sparsepic.run(sparsepic.small, "mesh.level=6", *means(4, 2), "species.none={weight=1, mean_density=0}",
                        "species.e={particles=5000, charge=0, thermal_speed=0.1}",
                        "species.e.density='(x - 1)^2 + (y - 1)^2 < 0.2'")
    found = meshes(out, 4)
    assert found["e_density"].min() < 0
    assert np.abs(found["e_velocity/x"]).max() < 0.5 and 0 <= found["e_temperature"].min()
    assert 0.01 < found["e_temperature"].max() < 0.1
    assert not found["none_temperature"].any()
    assert (out / "spectra/none_000004.csv").read_text() == "energy,volume\n"


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_deep_ripple_in_a_corner_leaves_the_temperature_of_the_core(sparsepic, dimension):
    axes = "xyz"[:dimension]
    inside = " * ".join(f"(abs({axis} - 0.5) < 0.47)" for axis in axes)
    out = sparsepic.run(sparsepic.small, f"domain.length={[1] * dimension}", *means(1, 1), "time.steps=1",
                        "mesh={level=5, method='hsg'}", "time.dt=1e-3",
                        *(f"walls.{axis}_{end}={{}}" for axis in axes for end in ("low", "high")),
                        f"species.e={{particles=2e5, charge=0, thermal_speed=1, density='{inside}'}}")
    found = meshes(out, 1)
    core = (slice(12, 21),) * dimension
    assert -found["e_density"].min() > 0.5 * found["e_density"][core].mean()
    assert found["e_temperature"][core] == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("changes", [means(6, 5), [*means(3, 7), "mesh.method=hsg"],
                                     [*means(5, 3), "systems.chain=false"], [*means(12, 8), "species.i.every=3"]])
def test_threads_and_resumes_inside_a_window_give_the_same_bytes(sparsepic, changes):
    scene = [*DEVICE, "species.e.particles=40000", "species.i.particles=40000", *changes]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", 1])
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=8", options=["--threads", 3])
    sparsepic("run", "small.toml", "--out", out, "--resume", "--threads", 2, *settings(scene))
    for path in out.glob("*/*_000008.[hc][5s]*"):
        path.unlink()
    assert results(out) == results(whole)
    assert "x_000012.csv" in results(out)


def test_a_resume_that_widens_a_window_says_what_it_lacks(sparsepic):
    scene = ["output.checkpoint_every=6", "time.steps=6"]
    out = sparsepic.run(sparsepic.small, *scene, *means(10, 7))
    sparsepic("run", "small.toml", "--out", out, "--resume", *settings([*scene, "time.steps=9", *means(10, 9)]))
    assert any("step 9 are over 6 steps, not 9" in text
               for text in json.loads((out / "summary.json").read_text())["warnings"])
    short = sparsepic.run(sparsepic.small, "time.steps=9", *means(9, 6))
    assert (out / "profiles/x_000009.csv").read_bytes() == (short / "profiles/x_000009.csv").read_bytes()


def test_two_ranks_give_the_means_of_one(sparsepic):
    scene = [*walls(axes="x"), "sources.s={species='e', rate='x', temperature=1}", *means(3, 3),
             "output.particles_every=2"]
    alone, shared = (sparsepic.run(sparsepic.small, *scene, ranks=ranks) for ranks in [1, 2])
    for name in ["profiles/x", "profiles/y", "spectra/e"]:
        expected, found = table(alone, name, 4), table(shared, name, 4)
        for column in expected.dtype.names:
            assert np.allclose(found[column], expected[column], rtol=1e-9, atol=1e-12), column


def test_the_validator_accepts_the_means(sparsepic):
    out = sparsepic.run(sparsepic.small, *means(4, 2), "output.particles_every=2")
    for folder in ["openpmd", "openpmd-profiles"]:
        checked = run_tool("openPMD_check_h5", "-i", out / folder / "data_000004.h5", folder=sparsepic.folder)
        assert "Result: 0 Errors" in checked.stdout


def test_each_view_has_the_same_records_at_every_step(sparsepic):
    out = sparsepic.run(sparsepic.small, *means(2, 2), "output.fields_every=1")
    records = {"fields": {"rho", "phi", "E"}}
    records["profiles"] = records["fields"] | {"phi_mean", "E_mean", "e_density", "e_velocity", "e_temperature"}
    for view, steps in [("fields", range(5)), ("profiles", [0, 2, 4])]:
        for step in steps:
            with h5py.File(out / f"openpmd-{view}/data_{step:06}.h5") as file:
                assert set(file[f"data/{step}/meshes"]) == records[view]
                assert np.array_equal(file[f"data/{step}/meshes/E/y"], meshes(out, step)["E/y"])
    for folder in ["openpmd", "openpmd-fields"]:
        checked = run_tool("openPMD_check_h5", "-i", out / folder / "data_000002.h5", folder=sparsepic.folder)
        assert "Result: 0 Errors" in checked.stdout


def test_a_name_stays_text(sparsepic):
    out = sparsepic.run(sparsepic.small, 'species."a/b,c"={particles=10}', *means(4, 1))
    assert "a/b,c_power" in next(csv.reader((out / "profiles/x_000004.csv").read_text().splitlines()))
    assert (out / "spectra/a%2Fb,c_000004.csv").exists() and "a%2Fb,c_density" in meshes(out, 4)


@pytest.mark.parametrize("changes, cause", [(["output.average=5"], "needs output.profiles_every"),
                                            (means(1, 17), "at most 16 times"), (means(2, 0), "output.average"),
                                            (means(-1, 1), "output.profiles_every")])
def test_bad_windows_are_refused(sparsepic, changes, cause):
    assert cause in sparsepic("check", "small.toml", *settings(changes), status=2).stderr
