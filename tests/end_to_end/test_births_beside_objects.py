"""Loads and sources keep out of bodies, and a source may emit from one."""
import math

import numpy as np
import pytest
from devices import assert_follows, particles, walls
from driver import SCENES, read_history, results, settings, snapshot_path

DISC = "objects.disc.inside='hypot(x - 1.3, y - 0.9) < 0.6'"
OPEN_AREA = 6 - math.pi * 0.36
STILL = ["systems.solve=none", "output.particles_every=1", "output.species=true"]
EMPTY = [*STILL, "time.steps=1", "time.dt=1e-7", "species.e={mean_density=0, weight=1e-7}"]


def columns(out, step, record, species="e"):
    data = particles(out, step, species)
    return np.array([data[f"{record}/{axis}"] for axis in "xyz" if f"{record}/{axis}" in data])


def from_centre(places):
    return np.hypot(places[0] - 1.3, places[1] - 0.9)


def refusal(sparsepic, *changes):
    return sparsepic("check", sparsepic.small, *settings([*STILL, *changes]), status=2).stderr


@pytest.mark.parametrize("species", [
    "particles=20000, mean_density=2", "particles=20000, number_density=2, loading='quiet'",
    f"weight={2 * OPEN_AREA / 20000}, mean_density=2", "layout={random=100}, number_density=2",
    "layout={lattice=[10, 10]}, mean_density=2",
])
def test_a_uniform_load_fills_the_space_outside(sparsepic, species):
    out = sparsepic.run(sparsepic.small, DISC, *STILL, "time.steps=0", f"species.e={{{species}}}",
                        "species.i={positions='e', charge=1}")
    places, history = columns(out, 0, "position"), read_history(out)
    assert from_centre(places).min() >= 0.6 and np.array_equal(places, columns(out, 0, "position", "i"))
    assert "layout" in species or places.shape[1] == 20000
    assert [history["e_number"][0], history["i_number"][0]] == pytest.approx([2 * OPEN_AREA] * 2, rel=1e-6)
    ring = math.pi * (0.49 - 0.36) / OPEN_AREA
    assert np.mean(from_centre(places) < 0.7) == pytest.approx(ring, abs=4 * math.sqrt(ring / 20000))


def test_a_density_need_not_make_sense_inside_a_body(sparsepic):
    out = sparsepic.run(sparsepic.small, DISC, *STILL, "time.steps=0", "constants={a=0.6, b=0.8}",
                        "species.e.number_density='hypot(x - 1.3, y - 0.9) < b ? log(hypot(x - 1.3, y - 0.9)/a) : 0'")
    assert read_history(out)["e_number"][0] == pytest.approx(math.pi * (0.64 * math.log(0.8 / 0.6) - 0.14), rel=1e-5)


def test_a_file_with_a_particle_in_a_body_is_refused(sparsepic):
    error = refusal(sparsepic, DISC, sparsepic.particle_file(x=[0.1, 0.2, 4.25, 1.5], y=[1, 1, 1, 1]))
    assert "has 2 particles inside a body, such as number 3 at (x, y) = (1.25, 1), in 'disc'" in error


@pytest.mark.parametrize("change, message", [
    ("species.e.density='hypot(x - 1.3, y - 0.9) < 0.3'", "species.e: its density lies wholly inside a body"),
    ("species.e.number_density='hypot(x - 1.3, y - 0.9) < 0.3'", "species.e: its density lies wholly inside a body"),
    ("sources.s={species='e', rate='hypot(x - 1.3, y - 0.9) < 0.3'}", "sources.s: lies wholly inside a body"),
    ("sources.s={species='e', rate='t*(hypot(x - 1.3, y - 0.9) < 0.3)'}", "sources.s: lies wholly inside a body"),
    ("sources.s={species='e', plane={at=1.3, towards='+x'}, flux='abs(y - 1) < 0.2'}", "lies wholly inside a body"),
    ("sources.s={species='e', wall='core', flux=1}", "the plasma reaches no part of the surface of 'core'"),
    ("sources.s={species='e', wall='disk', flux=1}", "'disc'"),
    ("sources.s={species='e', wall='disc', flux='x - 1.3'}", "sources.s.flux: is negative"),
])
def test_what_cannot_be_born_is_refused(sparsepic, change, message):
    assert message in refusal(sparsepic, DISC, "objects.core.box=[[1.1, 1.5], [0.7, 1.1]]", change)


@pytest.mark.parametrize("rate", ["4000", "'4000 + t'"])
def test_a_volume_source_bears_only_outside(sparsepic, rate):
    out = sparsepic.run(sparsepic.small, DISC, *EMPTY, f"sources.s={{species='e', rate={rate}}}")
    places = columns(out, 1, "position")
    assert from_centre(places).min() >= 0.6
    assert places.shape[1] == pytest.approx(4000 * OPEN_AREA, rel=2e-3)


@pytest.mark.parametrize("name, ranges", [("y_low", [(0, 0.5), (2, 3)]), ("pad", [(1, 2)])])
def test_a_wall_and_its_patch_emit_where_nothing_covers_them(sparsepic, name, ranges):
    out = sparsepic.run(
        sparsepic.small, *walls(axes="y"), *EMPTY, "objects.pad={wall='y_low', inside='0.8 < x < 2'}",
        "objects.block.inside='0.5 < x < 1 and 0 < y < 0.5'",
        f"sources.s={{species='e', wall='{name}', flux=5000, temperature=1}}")
    x = columns(out, 1, "position")[0]
    length = sum(high - low for low, high in ranges)
    assert len(x) == pytest.approx(5000 * length, abs=1)
    assert_follows(x, lambda at: sum(np.clip(at, low, high) - low for low, high in ranges) / length)


@pytest.mark.parametrize("length, shape, area", [
    ([3], "box=[[1, 1.01]]", 2),
    ([3, 2], "inside='hypot(x - 1.3, y - 0.9) < 0.2'", 2 * math.pi * 0.2),
    ([3, 2], "inside='abs(x - 1.3) + abs(y - 0.9) < 0.5'", 2 * math.sqrt(2)),
    ([3, 2], "inside='0 < x < 1 and 0.5 < y < 1'", 2.5),  # against a wall
    ([3, 2], "box=[[1, 2], [0, 0.5]]", 3),  # one face lies on the end of the period
    ([3, 2], "box=[[1, 2], [0, 2]]", 4),
    ([3, 2, 2], "inside='hypot(x - 1.3, y - 0.9, z - 1.1) < 0.6'", 4 * math.pi * 0.36),
    ([10, 1, 1], "inside='hypot(fmod(x, 1.25) - 0.625, z - 0.5) < 0.04'", 16 * math.pi * 0.04),  # a row of wires
])
def test_a_body_emits_its_flux_times_its_open_area(sparsepic, length, shape, area):
    out = sparsepic.run(sparsepic.small, f"domain.length={length}", *walls(axes="x"), f"objects.body={{{shape}}}",
                        *EMPTY, "sources.s={species='e', wall='body', flux=10000, temperature=1}")
    history = read_history(out)
    assert history["e_number"][1] / 1e-7 == pytest.approx(10000 * area, rel=2e-3)
    assert history["e_emitted_body"][1] == pytest.approx(history["e_number"][1])


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_round_body_emits_a_maxwellian_flux_about_its_normal(sparsepic, dimension):
    centre = np.array([1.3, 0.9, 1.1][:dimension])[:, None]
    out = sparsepic.run(
        sparsepic.small, f"domain.length={[3, 2, 2][:dimension]}", *EMPTY, "time.dt=1e-5", "species.e.weight=1e-5",
        DISC if dimension == 2 else "objects.disc.inside='hypot(x - 1.3, y - 0.9, z - 1.1) < 0.6'",
        "sources.s={species='e', wall='disc', flux=3000, temperature=4}")
    offsets, velocities = columns(out, 1, "position") - centre, columns(out, 1, "momentum")[:dimension]
    radii = np.linalg.norm(offsets, axis=0)
    normals = offsets / radii
    outwards = np.sum(velocities * normals, axis=0)
    assert 0.6 <= radii.min() and radii.max() < 0.6 + 1e-3
    assert_follows(np.arctan2(normals[1], normals[0]), lambda angle: angle / (2 * np.pi) + 0.5)
    if dimension == 3:
        assert_follows(normals[2], lambda z: (z + 1) / 2)
    assert_follows(outwards, lambda v: 1 - np.exp(-v**2 / 8))
    around = (velocities[1] * normals[0] - velocities[0] * normals[1]) / np.hypot(normals[0], normals[1])
    assert_follows(around, np.vectorize(lambda v: (1 + math.erf(v / math.sqrt(8))) / 2))


def test_births_from_a_body_follow_its_flux_and_fly_part_of_a_step(sparsepic):
    out = sparsepic.run(
        sparsepic.small, DISC, *EMPTY, "time.dt=0.1", "species.e.weight=1e-6",
        "sources.s={species='e', wall='disc', flux='2*t*max(x - 1.3, 0)', drift=['(x - 1.3)/0.6', '(y - 0.9)/0.6', 0]}")
    places = columns(out, 1, "position")
    assert places.shape[1] == pytest.approx(0.1**2 * 2 * 0.36 / 1e-6, rel=2e-3)
    assert_follows((places[1] - 0.9) / from_centre(places), lambda sine: (sine + 1) / 2)
    assert_follows(from_centre(places), lambda radius: (radius - 0.6) / 0.1)


def test_a_faulty_shape_is_the_only_fault(sparsepic):
    assert refusal(sparsepic, "objects.disc.inside='radius < 1'").count("error:") == 1


def test_a_bodys_source_works_in_si_far_from_the_origin_with_slow_ions_on_two_ranks(sparsepic):
    changes = [
        *STILL, "units.system=si", "domain={length=[0.03, 0.02], origin=[100, -5]}", "time={dt=1e-9, steps=8}",
        "objects.disc.inside='hypot(x - 100.013, y + 4.991) < 0.006'",
        "species.e={mean_density=0, weight=1e4, charge=1, mass='amu', every=4}",
        "sources.s={species='e', wall='disc', flux=1e17, temperature=1}"]
    for ranks in [1, 2]:
        out = sparsepic.run(sparsepic.small, *changes, ranks=ranks)
        x, y = columns(out, 8, "position")
        assert np.hypot(x - 100.013, y + 4.991).min() >= 0.006
        assert read_history(out)["e_number"][-1] == pytest.approx(1e17 * 2 * math.pi * 0.006 * 8e-9, rel=2e-3)


def test_a_resumed_body_emits_the_same_particles(sparsepic):
    changes = [DISC, *STILL, "species.e={mean_density=1, weight=0.01}", "output.checkpoint_every=2",
               "sources.s={species='e', wall='disc', flux='(1 + t)*x', temperature=1}"]
    whole = results(sparsepic.run(sparsepic.small, *changes))
    out = sparsepic.run(sparsepic.small, *changes, "time.steps=2")
    sparsepic("run", sparsepic.small, "--out", out, "--resume", *settings(changes))
    assert results(out) == whole


@pytest.mark.parametrize("when", ["after-push", "mid-push"])
def test_ionization_beside_a_body_leaves_a_snapshot_that_loads_again(sparsepic, when):
    changes = ["objects.rod={inside='hypot(x - 0.025, y - 0.02) < 0.008', particles='reflect'}", "systems.solve=none",
               f"systems.collide={{use='null', when='{when}'}}", "constants.pressure=100", "time.steps=20",
               "species.electrons.temperature=30", "output={particles_every=20}"]
    scene = SCENES / "argon-discharge-2d.toml"
    out = sparsepic.run(scene, *changes)
    for species in ["electrons", "ions"]:
        x, y = columns(out, 20, "position", species)
        assert read_history(out)[f"{species}_created"][-1] > 0 and np.hypot(x - 0.025, y - 0.02).min() >= 0.008
        loading = [changes[0], "domain.length=[0.05, 0.05]", "units.system=si", "systems.solve=none",
                   f"species.e={{file='{snapshot_path(out, 20)}', file_species='{species}'}}"]
        assert f"particles: {len(x):,}" in sparsepic("check", sparsepic.small, *settings(loading)).stdout
    assert "inside a body" in refusal(sparsepic, *loading, "objects.rod.inside='hypot(x - 0.025, y - 0.02) < 0.009'")
