"""A species' temperature, weight and positions."""
import h5py
import numpy as np
import pytest
from driver import lattice, settings, snapshot_path

START = ["time.steps=0", "output.particles_every=1"]
IONS = ["species.i.charge=1", "species.i.mass=100", "species.i.positions=e"]


def particles(folder, name):
    with h5py.File(snapshot_path(folder, 0)) as file:
        group = file[f"data/0/particles/{name}"]
        weight = group["weighting"]
        found = {axis: group[f"position/{axis}"][()] for axis in "xy"}
        found |= {f"v{axis}": group[f"momentum/{axis}"][()] / group["mass"].attrs["value"] for axis in "xyz"}
        found["weight"] = weight[()] if isinstance(weight, h5py.Dataset) else np.full(len(found["x"]),
                                                                                      weight.attrs["value"])
        return found


def test_a_temperature_is_the_mass_times_the_squared_thermal_speed(sparsepic):
    common = [*START, "species.e.mass=4"]
    by_speed = sparsepic.run(sparsepic.small, *common, 'species.e.thermal_speed=[3, "1 + x", 0]')
    by_temperature = sparsepic.run(sparsepic.small, *common, 'species.e.temperature=[36, "4*(1 + x)^2", 0]')
    for name, values in particles(by_speed, "e").items():
        np.testing.assert_allclose(particles(by_temperature, "e")[name], values, atol=1e-13)


def test_a_weight_sets_the_count(sparsepic):
    found = particles(sparsepic.run(sparsepic.small, *START, "species.e.weight=0.07"), "e")
    assert list(found["weight"]) == pytest.approx([0.07] * 86)  # 3 x 2 / 0.07 = 85.7


@pytest.mark.parametrize("key", ["mean_density", "number_density"])
def test_no_density_starts_a_species_empty(sparsepic, key):
    out = sparsepic.run(sparsepic.small, *START, "species.e.weight=0.07", f"species.e.{key}=0", *IONS)
    assert len(particles(out, "e")["x"]) == len(particles(out, "i")["x"]) == 0


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("leader", [[], ["species.e.weight=0.0071", "species.e.number_density=2 + sin(x)"],
                                    ["species.e.loading=quiet", "species.e.density=1 + y"], "file"])
def test_shared_positions_cancel_the_charge_and_leave_the_velocities_apart(sparsepic, leader, ranks):
    if leader == "file":
        x, y = lattice(32)
        leader = [sparsepic.particle_file(x=3 * x**2, y=2 * y, vx=x, weight=(1 + y) / 1000)]
    out = sparsepic.run(sparsepic.small, *START, *leader, *IONS, "species.i.temperature=400",
                        'species.i.drift=[0, 0, "x"]', "species.i.thermal_speed=[2, 2, 0]", ranks=ranks)
    electrons, ions = particles(out, "e"), particles(out, "i")
    for name in "xy":
        assert np.array_equal(ions[name], electrons[name])
    np.testing.assert_allclose(ions["weight"], electrons["weight"], rtol=1e-13)
    np.testing.assert_allclose(ions["vz"], ions["x"], rtol=1e-13)
    assert np.std(ions["vx"]) == pytest.approx(2, rel=0.1)
    assert not np.allclose(ions["vx"], 2 * electrons["vx"], atol=0.5)


def test_positions_pass_along_a_chain_in_any_order(sparsepic):
    out = sparsepic.run(sparsepic.small, *START, "species.last.positions=i", *IONS, "species.i.mean_density=0.5",
                        "species.i.particles=1000")
    assert np.array_equal(particles(out, "last")["x"], particles(out, "e")["x"])
    assert particles(out, "last")["weight"].sum() == pytest.approx(0.5 * 6)


def test_a_follower_may_repeat_the_shape(sparsepic):
    out = sparsepic.run(sparsepic.small, *START, "species.e.number_density=2*x", *IONS, "species.i.number_density=x")
    assert particles(out, "i")["weight"].sum() == pytest.approx(1.5 * 6)


@pytest.mark.parametrize(("changes", "cause"), [
    (["species.i.positions=ee"], "unknown species 'ee'"),
    (["species.e.positions=e"], "leads back to 'e' itself"),
    ([*IONS, "species.e.positions=i"], "leads back to 'i' itself"),
    ([*IONS, "species.i.particles=10"], "gives 10 particles, but 'e' has 1000 positions"),
    ([*IONS, "species.i.weight=1", "species.i.mean_density=1"], "gives 6 particles, but 'e' has 1000"),
    ([*IONS, "species.i.number_density=x"], "cannot set the shape"),
    ([*IONS, "species.e.weight=1", "species.e.mean_density=0", "species.i.mean_density=1"], "'e' starts empty"),
    (["species.e.weight=0"], "weight: must be positive"),
    (["species.e.weight=1e-300"], "which is too many"),
    (["species.e.temperature=-1"], "temperature: must not be negative"),
    (["species.e.temperature=1 - x"], "temperature: is negative"),
    (["species.e={particles=1, temperature=1, thermal_speed=1}"], "cannot be given with temperature"),
    (["species.e={particles=1, weight=1}"], "needs exactly one of"),
])
def test_refusals(sparsepic, changes, cause):
    assert cause in sparsepic("check", sparsepic.small, *settings(changes), status=2).stderr
