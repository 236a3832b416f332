"""PICMI scripts mean what they say, in WarpX's axes. The expected values are from theory."""
import shutil
import warnings

import numpy as np
import pytest
from devices import assert_follows
from picmi_scripts import C, CELLS, DT, EPS0, M_E, Q_E, SIDES, Script, read, read_species

dimensions = pytest.mark.parametrize("dimension", [1, 2, 3])


@dimensions
def test_a_particle_gyrates_and_drifts_the_right_way(picmi, dimension):
    electric, magnetic, start = np.array([1, -2, 3]), np.array([2e-5, 3e-5, -1e-5]), np.array([1e4, 2e4, -3e4])
    script = Script(picmi, dimension, time_step_size=1e-9, max_steps=400)
    script.add(picmi.ParticleListDistribution(0.5, 1, 2, *start))
    script.sim.add_applied_field(picmi.ConstantAppliedField(*electric, Bx=magnetic[0]))
    script.sim.add_applied_field(picmi.AnalyticAppliedField(By_expression="b", Bz_expression="-b/3", b=3e-5))
    script.watch(period=400).step()

    # The exact solution of the linear equations for (position, velocity, 1).
    rates = np.zeros((7, 7))
    rates[:3, 3:6] = np.eye(3)
    rates[3:6, 3:6] = -Q_E / M_E * np.cross(np.eye(3), magnetic).T
    rates[3:6, 6] = -Q_E / M_E * electric
    exact = np.linalg.matrix_power(np.eye(7) + rates * 4e-7 / 2**26, 2**26) @ [0.5, 1, 2, *start, 1]
    end = read_species(400)
    assert np.allclose([read_species(0)[f"v{axis}"][0] for axis in "xyz"], start, rtol=1e-9)
    assert np.allclose([end[f"v{axis}"][0] for axis in "xyz"], exact[3:6], atol=10, rtol=0)
    assert all(abs(end[axis][0] - exact["xyz".index(axis)]) < 2e-6 for axis in script.axes)


@dimensions
def test_an_analytic_plasma_on_a_lattice_has_its_density_velocities_and_field(picmi, dimension):
    script = Script(picmi, dimension, max_steps=0)
    lattice = [{"x": 2, "y": 1, "z": 3}[axis] for axis in script.axes]
    wave = picmi.AnalyticDistribution("n*(1 + sin(pi*z/2)/2)", momentum_expressions=["1e3*z", "2e3*x + 7", None],
                                      directed_velocity=[0, 0, 5], n=1e6)
    script.add(wave, picmi.GriddedLayout(lattice), density_scale=2)
    script.watch(["E", "B", "J", "rho", "rho_e", "phi"]).step()
    found, z = read_species(0), script.centres()["z"]
    for axis, count in zip(script.axes, np.array(lattice) * [CELLS[axis] for axis in script.axes]):
        assert np.allclose(np.unique(found[axis].round(12)), (np.arange(count) + 0.5) * SIDES[axis] / count)
    volume = np.prod([SIDES[axis] for axis in script.axes])
    assert np.allclose(found["w"], 2e6 * (1 + np.sin(np.pi * found["z"] / 2) / 2) * volume / len(found["w"]))
    assert np.allclose([found["vx"], found["vy"], found["vz"]],
                       [1e3 * found["z"], 2e3 * found["x"] + 7, 0 * found["z"] + 5])

    # Sixteen cells to the wave smooth it by a few percent.
    k, amplitude = np.pi / 2, -Q_E * 1e6
    for path, expected, size in [
        ("rho", amplitude * (2 + np.sin(k * z)), 1), ("rho_e", amplitude * (2 + np.sin(k * z)), 1),
        ("j/z", 5 * amplitude * (2 + np.sin(k * z)), 5),
        ("phi", amplitude * np.sin(k * z) / (EPS0 * k**2), 1 / (EPS0 * k**2)),
        ("E/z", -amplitude * np.cos(k * z) / (EPS0 * k), 1 / (EPS0 * k)), ("E/x", 0 * z, 1), ("B/y", 0 * z, 0),
    ]:
        assert np.max(np.abs(read(0, f"fields/{path}") - expected)) <= 0.05 * size * abs(amplitude), path
    assert np.all(read(0, "fields/j/y") < 0)


@pytest.mark.parametrize("dimension, axis", [(1, "z"), (2, "x"), (2, "z"), (3, "x"), (3, "y"), (3, "z")])
def test_wall_potentials_are_on_their_axis_with_neumann_sides_between(picmi, dimension, axis):
    sides = ["dirichlet" if letter == axis else "neumann" for letter in Script(picmi, dimension).axes]
    script = Script(picmi, dimension, grid={"lower_boundary_conditions": sides, "upper_boundary_conditions": sides,
                                            f"warpx_potential_lo_{axis}": 3, f"warpx_potential_hi_{axis}": "1e9*t"})
    script.watch(["phi", "E"]).step()
    assert np.allclose(read(4, "fields/phi"), 3 + 37 * script.centres()[axis] / SIDES[axis])
    assert np.allclose(read(4, f"fields/E/{axis}"), -37 / SIDES[axis])


@dimensions
def test_a_uniform_plasma_keeps_to_its_bounds_with_a_spread_for_each_axis(picmi, dimension):
    script = Script(picmi, dimension, max_steps=0)
    script.add(picmi.UniformDistribution(8, [None, None, 1], [0.5, None, 3], [1e3, 2e3, 3e3], [4e3, 5e3, 6e3]),
               picmi.PseudoRandomLayout(n_macroparticles=20000))
    script.watch().step()
    found = read_species(0)
    assert len(found["w"]) == 20000 and np.isclose(found["w"].sum(), [16, 8, 16][dimension - 1], rtol=1e-3)
    assert_follows(found["z"], lambda z: (z - 1) / 2)
    assert found["x"].max() < 0.5
    assert np.allclose([found[f"v{axis}"].std() for axis in "xyz"], [1e3, 2e3, 3e3], rtol=0.02)
    assert np.allclose([found[f"v{axis}"].mean() for axis in "xyz"], [4e3, 5e3, 6e3], rtol=0.02)


@dimensions
def test_a_gaussian_bunch_has_its_number_size_and_divergence(picmi, dimension):
    sizes, centre = dict(zip("xyz", [0.05, 0.1, 0.2])), dict(zip("xyz", [0.4, 1, 2.5]))
    script = Script(picmi, dimension, max_steps=0)
    script.add(picmi.GaussianBunchDistribution(100, list(sizes.values()), centroid_position=list(centre.values()),
                                               centroid_velocity=[0, 7, 9], velocity_divergence=[0, 0, 1e3]),
               picmi.PseudoRandomLayout(n_macroparticles=20000))
    script.watch().step()
    found = read_species(0)
    assert np.isclose(found["w"].sum(), 100 / np.prod([sizes[axis] for axis in "xyz" if axis not in script.axes]),
                      rtol=1e-3)
    for axis in script.axes:
        assert abs(found[axis].mean() - centre[axis]) < 0.03 * sizes[axis]
        assert np.isclose(found[axis].std(), sizes[axis], rtol=0.02)
    assert np.allclose(found["vy"], 7) and np.allclose(found["vz"], 9 + 1e3 * (found["z"] - 2.5), atol=1e-6)


@dimensions
def test_a_run_starts_from_the_diagnostics_of_another(picmi, dimension):
    first = Script(picmi, dimension)
    first.add_warm()
    first.watch().step()
    before = read_species(4)
    second = Script(picmi, dimension, max_steps=0)
    second.add(picmi.FromFileDistribution(shutil.copy("diags/d/openpmd_000004.h5", "start.h5")))
    second.watch().step()
    assert all(np.allclose(values, before[name], rtol=1e-8) for name, values in read_species(0).items())


@pytest.mark.parametrize("dimension, place, direction", [(1, 0, 1), (2, 4, -1), (2, 1.5, 1), (3, 2.5, -1)])
def test_a_flux_brings_its_particles_within_its_bounds_and_times(picmi, dimension, place, direction):
    script = Script(picmi, dimension, "dirichlet", max_steps=40)
    flux = picmi.AnalyticFluxDistribution(
        "f*(1 + x + z)", "z", place, direction, upper_bound=[0.5, None, None], rms_velocity=[0, 0, 1e5], f=1e3,
        flux_tmin=10 * DT, flux_tmax=30 * DT, directed_velocity=[0, 5, 0], gaussian_flux_momentum_distribution=True)
    script.add(flux, picmi.PseudoRandomLayout(n_macroparticles_per_cell=100))
    script.watch(period=10).step()
    found = read_species(40)
    area, cells, mean_x = [(1, 1, 0), (0.5, 4, 0.25), (1, 16, 0.25)][dimension - 1]
    assert len(read_species(10)["w"]) == 0 and np.isclose(len(found["w"]), 100 * cells * 20, rtol=0.01)
    assert np.isclose(found["w"].sum(), 1e3 * (1 + mean_x + place) * area * 20 * DT, rtol=0.01)
    assert_follows(direction * found["vz"], lambda v: 1 - np.exp(-(v / 1e5)**2 / 2))
    assert np.all(direction * (found["z"] - place) > 0) and np.allclose(found["vy"], 5)


def test_a_flux_brings_nothing_while_it_is_negative(picmi):
    script = Script(picmi, 1, "dirichlet", max_steps=40)
    script.add(picmi.AnalyticFluxDistribution(f"1e9*sin(2*pi*t/{40 * DT})", "z", 0, 1, directed_velocity=[0, 0, 1e5]),
               picmi.PseudoRandomLayout(n_macroparticles_per_cell=100))
    script.watch(period=40).step()
    assert np.isclose(read_species(40)["w"].sum(), 1e9 * 40 * DT / np.pi, rtol=0.01)


def test_a_plain_flux_has_gaussian_velocities_and_joins_a_plasma_of_the_same_species(picmi):
    script = Script(picmi, 1, "dirichlet")
    beam = picmi.UniformFluxDistribution(1e9, "z", 4, -1, rms_velocity=[1e4] * 3, directed_velocity=[0, 0, -1e5])
    script.add([picmi.UniformDistribution(3), beam],
               [picmi.GriddedLayout([2]), picmi.PseudoRandomLayout(n_macroparticles_per_cell=5000)])
    script.watch().step()
    found = read_species(4)
    assert len(set(read(4, "particles/e/id"))) == len(found["w"]) and abs(len(found["w"]) - 20032) <= 1
    assert np.isclose(found["w"].sum(), 12 + 1e9 * 4 * DT, rtol=1e-4)
    assert abs(found["vz"][32:].mean() + 1e5) < 300  # the flux of that Maxwellian would be 1,000 faster


def test_walls_absorb_reflect_and_heat(picmi):
    def run(condition, **keywords):
        script = Script(picmi, 1, "dirichlet", max_steps=20, grid={
            "upper_boundary_conditions_particles": [condition], "warpx_boundary_u_th": {"e": 1e4 / C}})
        script.add(picmi.ParticleListDistribution(z=np.full(4000, 3.99), uz=1e6, weight=1e-6), **keywords)
        script.watch(period=20).step()
        return read_species(20)["vz"]

    assert len(run("absorbing")) == 0
    assert np.allclose(run("reflecting"), np.full(4000, -1e6))
    for condition in ("absorbing", "dirichlet"):
        assert np.allclose(run(condition, warpx_reflection_model_zhi=1.0), np.full(4000, -1e6))
    assert_follows(-run("thermal"), lambda v: 1 - np.exp(-(v / 1e4)**2 / 2))


def test_a_species_that_is_not_pushed_stays_and_an_applied_field_keeps_to_its_bounds(picmi):
    script = Script(picmi)
    script.add_warm(name="held", warpx_do_not_push=True)
    script.add(picmi.ParticleListDistribution(x=0.5, z=[1, 3]))
    script.sim.add_applied_field(picmi.AnalyticAppliedField(Ey_expression="1e3*x", lower_bound=[None, None, 2]))
    script.watch().step()
    assert np.allclose(read_species(4, "held")["x"], read_species(0, "held")["x"], rtol=1e-14)
    assert np.allclose(read(4, "particles/held/mass"), M_E, atol=0)
    assert np.allclose(read_species(4)["vy"], [0, -Q_E / M_E * 500 * 4 * DT], rtol=1e-6)


@pytest.mark.parametrize("keywords, charges, kilograms", [
    ({"particle_type": "positron"}, 1, M_E), ({"particle_type": "proton"}, 1, 1.672622e-27),
    ({"particle_type": "alpha"}, 2, 6.644657e-27), ({"particle_type": "Ar", "charge_state": 2}, 2, 6.6335e-26),
    ({"particle_type": "#3He", "charge_state": 0}, 0, 5.008234e-27), ({"mass": 3e-30}, -1, 3e-30),
    ({"particle_type": None, "charge": "-2*q_e", "mass": "3*m_u"}, -2, 4.981617e-27),
])
def test_particle_types(picmi, keywords, charges, kilograms):
    script = Script(picmi, time_step_size=1e-6, max_steps=1)
    script.add(picmi.ParticleListDistribution(), **keywords)
    script.sim.add_applied_field(picmi.ConstantAppliedField(Ey=1))
    script.watch().step()
    assert np.isclose(read(1, "particles/e/mass"), kilograms, rtol=1e-4, atol=0)
    assert np.isclose(read_species(1)["vy"], charges * Q_E / kilograms * 1e-6, rtol=1e-4)


def test_a_multispecies_shares_its_distribution_in_proportion(picmi):
    script = Script(picmi, 1, max_steps=0)
    both = picmi.MultiSpecies(["electron", "proton"], ["e", "p"], proportions=[1, 0.25], particle_shape="cubic",
                              initial_distribution=picmi.UniformDistribution(2))
    script.sim.add_species(both, picmi.GriddedLayout([1]))
    script.watch().step()
    assert np.allclose([read_species(0, name)["w"].sum() for name in "ep"], [8, 2])
    assert script.sim.results.scene["mesh"]["degree"] == 3


@pytest.mark.parametrize("process", [("back", {}), ("charge_exchange", {}),
                                     ("elastic_2", {"scattering_angle_model": "backward"})])
def test_ions_exchange_charge_at_the_centre_of_mass_energy(picmi, process):
    mass, speed = 6.67e-27, np.sqrt(2 * 100 * Q_E / 6.67e-27)  # 100 eV, so 50 eV between it and an atom at rest
    np.savetxt("exchange.dat", [[0, 0], [200, 4e-19]])
    script = Script(picmi, 1, max_steps=100)
    ions = script.add(picmi.UniformDistribution(1, directed_velocity=[speed, 0, 0]), picmi.GriddedLayout([1000]),
                      particle_type="He", charge_state=1, mass=mass)
    script.sim.collisions = [picmi.MCCCollisions("gas", ions, "1e20*(z < 2)", 0,
                                                 {process[0]: {"cross_section": "exchange.dat", **process[1]}})]
    script.watch(period=100).step()
    found = read_species(100)
    assert np.all(found["vx"][found["z"] > 2] > 0.99 * speed) and np.allclose(found["vy"], 0, atol=1e-3)
    assert abs(np.mean(found["vx"][found["z"] < 2]) / speed - np.exp(-1e20 * 1e-19 * speed * 100 * DT)) < 0.02


def test_ionization_fills_an_empty_species_with_ions_of_the_electrons_weight(picmi):
    np.savetxt("ionization.dat", [[0, 0], [60, 0], [61, 1e-20], [200, 1e-20]])
    speed = np.sqrt(2 * 100 * Q_E / M_E)
    script = Script(picmi, 1, max_steps=100)
    electrons = script.add(picmi.UniformDistribution(1, directed_velocity=[speed, 0, 0]), picmi.GriddedLayout([1000]))
    ions = script.add(name="i", particle_type="Ar", charge_state=1)
    script.sim.collisions = [picmi.MCCCollisions("gas", electrons, 1e19, 300, {
        "ionization": {"cross_section": "ionization.dat", "energy": 60, "species": ions}})]
    script.watch(period=100).step()
    made, found = read_species(100, "i"), read_species(100)
    assert len(made["w"]) == len(found["w"]) - 16000 and np.allclose(made["w"], found["w"][0])
    assert abs(len(made["w"]) / 16000 - 1 + np.exp(-1e19 * 1e-20 * speed * 100 * DT)) < 0.015
    energy = M_E * (found["vx"]**2 + found["vy"]**2 + found["vz"]**2) / (2 * Q_E)
    assert set(energy.round()) == {20, 100}
    assert np.isclose(made["vx"].std(), np.sqrt(1.380649e-23 * 300 / 6.6335e-26), rtol=0.04)


@pytest.mark.parametrize("shape", ["bunch", "block"])
def test_the_ions_of_a_small_cloud_get_its_weight(picmi, shape):
    np.savetxt("ionization.dat", [[60, 0], [200, 1e-20]])
    script = Script(picmi, 3)
    cloud = {"bunch": picmi.GaussianBunchDistribution(1e6, [2e-3] * 3, centroid_position=[0.3, 0.7, 1.1]),
             "block": picmi.UniformDistribution(1e6 / 0.02**3, [0.5] * 3, [0.52] * 3)}[shape]
    electrons = script.add(cloud, picmi.PseudoRandomLayout(n_macroparticles=1000))
    script.sim.collisions = [picmi.MCCCollisions("gas", electrons, 1e19, 300, {"ionization": {
        "cross_section": "ionization.dat", "energy": 60, "species": script.add(name="i", particle_type="proton")}})]
    assert np.isclose(script.scene()["species"]["i"]["weight"], 1e6 / 1000, rtol=0.1)


def test_a_plasma_beyond_the_grid_leaves_its_species_empty(picmi):
    script = Script(picmi, 1, max_steps=0)
    script.add(picmi.UniformDistribution(1, lower_bound=[None, None, 5]))
    with pytest.warns(picmi.PicmiWarning, match="covers none of the grid"):
        script.watch().step()
    assert len(read_species(0)["w"]) == 0


@pytest.mark.parametrize("volts, kind, history_every, is_fast", [
    (4e3, "electron", 1, False), (7e3, "electron", 1, True), (7e3, "electron", 1000, True), (7e3, "muon", 1, False)])
def test_particles_that_a_field_makes_relativistic_draw_a_warning(picmi, volts, kind, history_every, is_fast):
    # An electron's Lorentz factor is 1.01 at 5.11 keV.
    script = Script(picmi, 1, "dirichlet", grid={"warpx_potential_hi_z": volts}, max_steps=400,
                    sparsepic_history_every=history_every)
    script.add(picmi.ParticleListDistribution(z=1e-3, weight=1), particle_type=kind)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        script.sim.step()
    assert script.sim.results.history["e_absorbed_x_high"][-1] == 1
    assert sum("not relativistic" in str(one.message) for one in caught) == is_fast
