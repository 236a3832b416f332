"""What a PICMI script becomes, and what is refused."""
import random
import re
import shutil
import warnings

import numpy as np
import pytest
from driver import BINARY, read_history, shell
from picmi_scripts import Script, read, read_species
from python_package import package


def test_the_written_scene_repeats_the_run_from_anywhere_and_can_be_edited(picmi, tmp_path):
    script = Script(picmi, sides="dirichlet", warpx_random_seed=7)
    script.add_warm()
    script.add(picmi.ParticleListDistribution(x=[0.2, 0.3], z=1, weight=1e3), name="listed")
    script.sim.step()
    (tmp_path / "first").mkdir()
    script.sim.write_input_file("first/inputs")
    scene = shutil.move("first", "moved") + "/inputs"
    shell(BINARY, "run", scene, "--out", "again")
    assert (tmp_path / "again/history.csv").read_bytes() == (script.sim.folder / "history.csv").read_bytes()
    shell(BINARY, "run", scene, "--out", "longer", "--set", "time.steps=9")
    assert len(read_history(tmp_path / "longer")) == 10


def test_seeds(picmi):
    def places(layout_seed=None, **keywords):
        script = Script(picmi, 1, max_steps=0, **keywords)
        script.add_warm(layout=picmi.PseudoRandomLayout(n_macroparticles=5, seed=layout_seed))
        script.watch().step()
        return tuple(read_species(0)["z"])

    assert places(warpx_random_seed=5) == places(warpx_random_seed=5) and places() == places()
    assert len({places(), places(warpx_random_seed=5), places(6), places(7, warpx_random_seed=5),
                places(warpx_random_seed="random"), places(warpx_random_seed="random")}) == 6


def test_expressions_stay_text_with_their_constants(picmi):
    script = Script(picmi, grid={"warpx_potential_hi_z": "n0*sin(clight*t)"}, sides="dirichlet")
    script.add(picmi.AnalyticDistribution("n0*exp(-zmax*z**2 - y)*(1 + 1.e-1*x)", n0=2, zmax="3*pi"))
    script.add(picmi.AnalyticDistribution("r = z + sum; n0*r", n0=5, sum=1, momentum_spread_expressions=["s*z", 0, 0],
                                          s=4), name="f")
    scene = script.scene()
    assert scene["species"]["e"]["number_density"] == "n0*exp(-zmax*y**2 - 0)*(1 + 1.e-1*x)"
    assert scene["species"]["f"]["number_density"] == "n0_2*(y + sum_2)"
    assert scene["species"]["f"]["thermal_speed"] == ["s*y", 0, 0]
    assert scene["walls"]["y_high"]["potential"] == "n0*sin(clight*t)"
    assert scene["constants"] == {"n0": 2, "zmax": "3*pi", "n0_2": 5, "sum_2": 1, "s": 4, "clight": 299792458}
    script.sim.step()


@pytest.mark.parametrize("name", ['a"b\\c', "x]\n[time]\nsteps = 9 #", "é 中/%", ".hidden", "=1+1, '2'", "a.b ", " "])
def test_names_stay_text(picmi, name):
    script = Script(picmi, 1)
    script.add_warm(name=name)
    script.sim.add_diagnostic(picmi.ReducedDiagnostic("ParticleNumber", "number"))
    assert list(script.scene()["species"]) == [name] and script.scene()["time"]["steps"] == 4
    script.watch([f"rho_{name}"]).step()
    stored = package.results.stored_name(name)
    assert np.isclose(read_species(4, stored)["w"].sum(), 4e6) and np.all(read(4, f"fields/rho_{stored}") < 0)
    assert np.allclose(np.loadtxt("diags/reducedfiles/number.txt")[:, 2:], [320, 320, 4e6, 4e6])
    assert script.sim.results.spectrum(name)["volume"].max() > 0
    assert script.sim.results.history[f"{name}_number"].units == "1/m^2"


def test_estimates_agree_with_the_program_on_random_expressions(picmi):
    rng = random.Random(1)

    def expression(depth):
        if depth == 0:
            return rng.choice(["x", "z", "y", "a", "0.7", "2", ".5e1", "pi"])
        form = rng.choice(["{} + {}", "{} - {}", "{}*{}", "({})/(1 + ({})^2)", "-sin({})**2*cos({})", "min({}, {})",
                           "if({} > 1.1 and z < 3, {}, 1)", "(0.3 < {} <= 4.1 or x > 0.9)*{}",
                           "atan2({}, 1 + abs({}))"])
        return form.format(expression(depth - 1), expression(depth - 1))

    script = Script(picmi, max_steps=0)
    texts = [[expression(3) for _ in "xyz"] for _ in range(8)]
    for index, three in enumerate(texts):
        script.add(picmi.AnalyticDistribution("a", momentum_expressions=list(three), a=1.5), name=f"s{index}")
    script.watch().step()
    for index, three in enumerate(texts):
        found = read_species(0, f"s{index}")
        for axis, text in zip("xyz", three):
            expected = picmi.estimates.estimate(text, {**found, "a": 1.5, "pi": np.pi}, "")
            assert np.allclose(found[f"v{axis}"], expected, atol=1e-7), text


def test_a_density_is_cut_off_as_in_warpx(picmi):
    script = Script(picmi, 1, max_steps=0)
    script.add(picmi.AnalyticDistribution("z - 1"), picmi.GriddedLayout([1]))
    script.add(picmi.AnalyticDistribution("z", warpx_density_min=2, warpx_density_max=3), picmi.GriddedLayout([1]),
               name="f")
    script.watch().step()
    z = script.centres()["z"]
    assert np.allclose(read_species(0)["w"], (z[z > 1] - 1) / 4)
    assert np.allclose(read_species(0, "f")["w"], np.minimum(z[z > 2], 3) / 4)


@pytest.mark.parametrize("solver, mesh", [
    ({}, {"method": "full", "level": [3, 4]}),
    ({"sparsepic_method": "hsg"}, {"method": "hsg", "level": [3, 4]}),
    ({"sparsepic_min_level": 2}, {"method": "sgct", "level": [3, 4], "min_level": 2}),
    ({"sparsepic_grids": [[3, 1], [1, 4]]}, {"method": "sgct", "grids": [[3, 1], [1, 4]]}),
    ({"sparsepic_grids": "auto"}, {"method": "sgct", "level": [3, 4], "grids": "auto"}),
])
def test_the_solver_chooses_the_mesh(picmi, solver, mesh):
    script = Script(picmi, solver=solver, particle_shape="quadratic")
    script.add_warm()
    assert script.scene()["mesh"] == {**mesh, "degree": 2}
    script.watch(["rho"]).step()
    assert np.isclose(read(4, "fields/rho").mean(), -1.602176634e-13, rtol=1e-6, atol=0)


def test_cells_are_rounded_up_with_one_warning(picmi):
    script = Script(picmi, grid={"number_of_cells": [12, 16]})
    script.add_warm()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        script.watch(["phi"]).step(2)
        script.sim.step(2)
    assert [(one.category, one.filename) for one in caught] == [(picmi.PicmiWarning, __file__)]
    assert "from [12, 16] to [16, 16]" in str(caught[0].message)
    assert read(4, "fields/phi").shape == (16, 16) and len(read_species(4)["w"]) == 20 * 256


def test_keywords_that_tune_warpx_get_one_note_and_change_nothing(picmi, capsys):
    tuned = Script(picmi, grid={"warpx_max_grid_size": 8}, solver={"required_precision": 1e-3, "warp_other": 1},
                   warpx_sort_intervals=4, warpx_embedded_boundary=None)
    tuned.sim.step(1)
    tuned.sim.step(1)
    assert tuned.scene() == Script(picmi).scene()
    note, = capsys.readouterr().err.splitlines()
    assert note.startswith("note: ") and sorted(note.rpartition(": ")[2].split(", ")) == [
        "required_precision", "warp_other", "warpx_max_grid_size", "warpx_sort_intervals"]


def collide(script, density=1e20, temperature=300, **processes):
    script.sim.collisions = [script.picmi.MCCCollisions("gas", script.add_warm(), density, temperature, processes,
                                                        background_mass=1e-26)]


TABLE = {"cross_section": "absent.dat"}
LACKS = {
    "ElectromagneticSolver": lambda p, s: p.ElectromagneticSolver(grid=s.grid),
    "CylindricalGrid": lambda p, s: p.CylindricalGrid(),
    "CoulombCollisions": lambda p, s: p.CoulombCollisions("c", []),
    "EmbeddedBoundary": lambda p, s: p.EmbeddedBoundary("x"),
    "embedded_boundary": lambda p, s: setattr(s.sim, "embedded_boundary", object()),
    "warpx_relativistic": lambda p, s: p.ElectrostaticSolver(s.grid, warpx_relativistic=True),
    "warpx_do_not_deposit": lambda p, s: s.add(warpx_do_not_deposit=1),
    "warpx_new_physics": lambda p, s: s.add(warpx_new_physics=1),
    "moving_window_velocity": lambda p, s: Script(p, grid={"moving_window_velocity": [0, 1]}),
    "refined_regions": lambda p, s: s.grid.add_refined_region(1, [0, 0], [1, 1]),
    "gamma_boost": lambda p, s: setattr(s.sim, "gamma_boost", 2),
    "add_laser": lambda p, s: s.sim.add_laser(1, 2),
    "add_species_through_plane": lambda p, s: s.sim.add_species_through_plane(s.add(), None, 0, [0, 0, 1]),
    "'open'": lambda p, s: Script(p, sides="open").sim.step(),
    "upper_bound_particles": lambda p, s: Script(p, grid={"upper_bound_particles": [1, 3]}).sim.step(),
    "'NGP'": lambda p, s: s.add(particle_shape="NGP"),
    "for each species": lambda p, s: (s.add(particle_shape="cubic"), s.add(name="f", particle_shape="linear")),
    "more than one shape": lambda p, s: (setattr(s.sim, "particle_shape", "cubic"), s.add(),
                                         s.add(name="f", particle_shape="linear")),
    "free-streaming": lambda p, s: s.add(method="free-streaming"),
    "photon": lambda p, s: s.add(particle_type="photon"),
    "reflection_model_zlo": lambda p, s: (s.add(warpx_reflection_model_zlo="0.5"),
                                          setattr(s.grid, "lower_boundary_conditions_particles", ["absorbing"] * 2)),
    "Lorentz factor": lambda p, s: s.add(p.AnalyticDistribution(1, momentum_expressions=[0, 0, "clight*z"])),
    "factor of 10.1": lambda p, s: s.add(p.UniformDistribution(1, [0, None, 0], [4e-3, None, 8e-3], [3e9, 0, 0]),
                                         p.PseudoRandomLayout(n_macroparticles=10)),
    "jn()": lambda p, s: s.add(p.AnalyticDistribution("jn(0, x)")),
    "t in background_density": lambda p, s: collide(s, density="1e20*t"),
    "z in background_temperature": lambda p, s: collide(s, temperature="300*z"),
    "'forward'": lambda p, s: collide(s, forward=TABLE),
    "unequal masses": lambda p, s: collide(s, charge_exchange=TABLE),
    "scattering_angle_model": lambda p, s: collide(s, excitation={**TABLE, "scattering_angle_model": "backward"}),
    "FieldProbe": lambda p, s: p.ReducedDiagnostic("FieldProbe"),
    "installafterstep": lambda p, s: package.callbacks.installafterstep(print),
    "warpx.gamma_boost": lambda p, s: setattr(package.warpx, "gamma_boost", 2),
    "Simulation.fields": lambda p, s: s.sim.fields.get("rho_fp"),
    "field solver in Python": lambda p, s: setattr(s.sim, "solver", type("Own", (p.ElectrostaticSolver,), {})(s.grid)),
}
FAULTS = {
    "time_step_size": lambda p, s: setattr(s.sim, "time_step_size", None),
    "max_steps or max_time": lambda p, s: setattr(s.sim, "max_steps", None),
    "two species are named 'e'": lambda p, s: (s.add(), s.add()),
    "name cannot be empty": lambda p, s: s.add(name=""),
    "steps must be a whole number": lambda p, s: s.sim.step(2.5),
    "needs a charge": lambda p, s: s.add(particle_type="Ar"),
    "'Argon' is not known": lambda p, s: s.add(particle_type="Argon", charge_state=1),
    "'n0', which is not defined": lambda p, s: s.add(p.AnalyticDistribution("n0*x")),
    "not a valid expression": lambda p, s: s.add(p.AnalyticDistribution("1 + (x")),
    "three values": lambda p, s: s.add(p.UniformDistribution(1, rms_velocity=[1, 2])),
    "is nan": lambda p, s: s.add(p.UniformDistribution(float("nan"))),
    "a number for each axis": lambda p, s: s.add_warm(layout=p.GriddedLayout([2, 2, 2])),
    "leave out y = 0": lambda p, s: s.add(p.UniformDistribution(1, lower_bound=[0, 2, None])),
    "needs a species": lambda p, s: collide(s, ionization={**TABLE, "energy": 10}),
    "flux_normal_axis": lambda p, s: s.add(p.UniformFluxDistribution(1, "y", 0, 1)),
    "need an axis y": lambda p, s: Script(p, grid={"warpx_potential_lo_y": 1}).sim.step(),
    "add_species has not added": lambda p, s: s.sim.add_diagnostic(p.ParticleDiagnostic(1, [p.Species(name="f")])),
    "absent.dat": lambda p, s: collide(s, elastic=TABLE),
    "beyond the wall": lambda p, s: s.add(p.ParticleListDistribution(z=5)),
    "mesh.method": lambda p, s: setattr(s.sim.solver, "sparsepic_method", "sparse"),
}


@pytest.mark.parametrize("message, change", [*LACKS.items(), *FAULTS.items()], ids=[*LACKS, *FAULTS])
def test_what_we_lack_and_what_is_wrong_are_refused_by_name(picmi, message, change):
    script = Script(picmi, sides="dirichlet")
    with pytest.raises(package.InputError, match=re.escape(message)) as caught:
        change(picmi, script)
        script.sim.step()
    assert isinstance(caught.value, package.UnsupportedError) == (message in LACKS)
    assert not (script.sim.folder / "history.csv").exists()


def test_a_misspelt_keyword_of_ours_is_named(picmi):
    with pytest.raises(TypeError, match="sparsepic_metod.*sparsepic_method"):
        Script(picmi, solver={"sparsepic_metod": "hsg"})


def test_a_script_under_mpirun_is_told_how_to_use_ranks(picmi, monkeypatch):
    monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", "2")
    with pytest.raises(package.InputError, match="sparsepic_launcher"):
        Script(picmi).sim.step()
