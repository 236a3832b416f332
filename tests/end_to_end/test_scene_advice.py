"""What `check` and `run` say of densities, external fields and resolution, and whether it is true."""
import math
import re

import h5py
import pytest
from driver import settings, snapshot_path


def check(sparsepic, *changes, status=0):
    return sparsepic("check", sparsepic.small, *settings(changes), status=status)


def total_weight(sparsepic, *changes):
    out = sparsepic.run(sparsepic.small, "time.steps=0", "output.particles_every=1", "species.e.particles=1", *changes)
    with h5py.File(snapshot_path(out, 0)) as file:
        weighting = file["data/0/particles/e/weighting"]
        return weighting[0] if isinstance(weighting, h5py.Dataset) else weighting.attrs["value"]


def test_a_chained_comparison_is_a_slab(sparsepic):
    out = sparsepic.run(sparsepic.small, "species.e.density=1.2 < x < 2", "output.particles_every=4")
    with h5py.File(snapshot_path(out, 0)) as file:
        x = file["data/0/particles/e/position/x"][()]
    assert 1.2 < x.min() < 1.21 and 1.99 < x.max() < 2


@pytest.mark.parametrize("density, integral", [
    ("0.9", 5.4),
    ("0", 0),
    ("5*sin(pi*x/3)", 60 / math.pi),
    ("1 + cos(2*pi*1024*x/3)", 6),
    ("7*(0.1 < x < 1.3 and 0.7 < y < 1)", 7 * 1.2 * 0.3),
    ("hypot(x - 1.5, y - 1) < 0.8", math.pi * 0.64),
    ("exp(-((x - 1)^2 + (y - 1)^2)/0.02^2)", math.pi * 0.02**2),
])
def test_a_number_density_gives_the_weights(sparsepic, density, integral):
    assert total_weight(sparsepic, f"species.e.number_density={density}") == pytest.approx(integral, rel=1e-8)


@pytest.mark.parametrize("density, integral", [
    ("1 + x*y*z", 6 + 4.5 * 2 * 0.5),
    ("x < 0.7 && y < 0.3 && z < 0.2", 0.042),
    ("hypot(x - 1, y - 1, z - 0.5) < 0.4", 4 / 3 * math.pi * 0.064),
])
def test_a_number_density_in_3d(sparsepic, density, integral):
    found = total_weight(sparsepic, "domain.length=[3, 2, 1]", f"species.e.number_density={density}")
    assert found == pytest.approx(integral, rel=1e-4)


@pytest.mark.parametrize("keys, message", [
    ("number_density=1, density='x'", "e.density: cannot be given with number_density"),
    ("number_density=1, mean_density=2", "e.mean_density: cannot be given with number_density"),
    ("number_density='x - 1'", "e.number_density: is negative at (x, y) = ("),
    ("number_density='sqrt(x - 1)'", "e.number_density: is not finite at (x, y) = ("),
    ("number_density='x > 9'", "e.number_density: is zero wherever"),
])
def test_a_faulty_number_density_is_refused(sparsepic, keys, message):
    assert message in check(sparsepic, f"species.e={{particles=9, {keys}}}", status=2).stderr


def test_a_plain_number_as_a_shape_draws_a_warning(sparsepic):
    assert "number_density = 0.9" in check(sparsepic, "species.e.density=0.9").stderr
    assert "remove it" in check(sparsepic, "species.e.density=0.9", "species.e.mean_density=2").stderr
    assert total_weight(sparsepic, "species.e.density=0.9") == 6
    followed = check(sparsepic, "species.e.density=0.9", "species.e.number_density=0.9")
    assert followed.stderr == ""
    sparsepic.small.write_text(followed.stdout)
    assert total_weight(sparsepic) == pytest.approx(5.4)


@pytest.mark.parametrize("key", ["electric", "magnetic"])
def test_a_field_that_is_not_finite_where_particles_start_is_refused(sparsepic, key):
    field = f"external.{key}=[0, 'sqrt(x - 1)', 0]"
    for source in ["species.e.particles=99", sparsepic.particle_file(x=[2, 3.5], y=[1, 1])]:
        message = check(sparsepic, field, source, status=2).stderr
        assert re.search(rf"external\.{key}\[1\]: is not finite at \(x, y\) = \(0\.\d+, .*\) and t = 0, ", message)


def test_a_singularity_that_no_particle_reaches_is_allowed(sparsepic):
    for field in ["1e-9/x", "1e-9/hypot(x - 1.5, y - 1)", "1e-9*log(3 - x)"]:
        assert check(sparsepic, f"external.electric=['{field}', 0, 0]").stderr == ""
    apart = ["external.electric=['sqrt(x - 1)', 0, 0]", "species.e.density=2 < x < 2.5", "species.e.thermal_speed=0"]
    assert "if a particle meets" in check(sparsepic, *apart).stderr
    assert len(sparsepic.history(sparsepic.small, *apart)) == 5


def test_a_run_names_the_field_that_a_particle_meets(sparsepic):
    changes = ["external.electric=['0*sqrt(2 - x)', 0, 0]", "species.e.charge=0", "time.steps=20",
               sparsepic.particle_file(x=[1.25], y=[0.5], vx=[1], vy=[0], vz=[0])]
    message = sparsepic("run", sparsepic.small, *settings(changes), status=1).stderr
    assert "external.electric[0]: is not finite at (x, y) = (2.05, 0.5) and t = 0.8, where a particle of 'e'" in message


@pytest.mark.parametrize("field", ["sqrt(12.35 - t)", "x*sqrt(12.35 - t)"])
def test_a_field_that_fails_later_draws_a_warning_with_the_time(sparsepic, field):
    changes = [f"external.electric=[0, 0, '{field}']", "time.steps=1000"]
    message = check(sparsepic, *changes).stderr
    assert re.search(r"warning: .*electric\[2\]: is not finite at .* and t = 12\.4\b", message)
    assert "at step 124" in sparsepic("run", sparsepic.small, *settings(changes), status=1).stderr


@pytest.mark.parametrize("change", ["species.e.mean_density=36", "external.magnetic=[0, 0, 15]"])
def test_the_advised_step_cures_the_warning(sparsepic, change):
    dt = re.search(r"keep it below (\S+)", check(sparsepic, change).stderr)[1]
    assert check(sparsepic, change, f"time.dt={dt}").stderr == ""


@pytest.mark.parametrize("changes", [
    ["species.e.thermal_speed=1e-2"],
    ["species.e.thermal_speed=1e-9"],
    ["species.e.thermal_speed=1e-5", "mesh.method=full"],
    ["species.e.thermal_speed=1e-9", "domain.length=[3, 2, 1]"],
])
def test_the_advised_mesh_cures_the_warning(sparsepic, changes):
    advice = check(sparsepic, *changes).stderr
    if level := re.search(r"raise mesh.level to (\d+)", advice):
        cure = f"mesh.level={level[1]}"
    else:
        side = float(re.search(r"domain.length to (\S+),", advice)[1])
        cure = f"domain.length={[side] * (3 if 'domain' in changes[-1] else 2)}"
    assert check(sparsepic, *changes, cure).stderr == ""


def test_check_states_the_background_and_the_dips(sparsepic):
    assert "background of charge density +0.25 " in check(sparsepic, "species.e.number_density=x/6").stdout
    assert "below zero" in check(sparsepic).stdout
    neutral = check(sparsepic, "mesh.method=full", "species.i={particles=9, charge=2, mean_density=0.5}").stdout
    assert "background" not in neutral and "below zero" not in neutral
