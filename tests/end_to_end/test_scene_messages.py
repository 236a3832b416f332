"""A fault in a scene is reported as what it is, and brings no false ones with it."""
import tomllib

import pytest
from driver import settings
from python_package import package

DEVICE = tomllib.loads("""
units.system = "si"
domain.length = [0.1]
mesh.level = 3
time = { dt = 1e-12, steps = 1 }
species.e = { particles = 10, number_density = 1e10, drift = [1, 0, 0] }
species.i = { particles = 10, number_density = 1e10, charge = 1, mass = "39.948*amu" }
walls.x_low = { particles = { e = "thermal", i = "absorb" }, temperature = { e = 1 } }
walls.x_high = { potential = 1, emit = [{ from = "i", species = "e", yield = 0.1, temperature = 1 }] }
sources.pairs = { species = ["e", "i"], rate = 1, temperature = { e = 1, i = 1 }, drift = { i = [1, 0, 0] } }
sources.beam = { species = "e", wall = "x_low", flux = 1, velocities = "gaussian", drift = [1, 0, 0] }
gases.Ar = { pressure = 1, kelvin = 300, mass = "39.948*amu" }
collisions.e = { processes = [{ kind = "ionization", threshold = 15, file = "table.csv" }], ions = "i" }
""")


def with_one_fault(table):
    """Copies in which one value is wrong or missing."""
    for key, value in table.items():
        yield {**table, key: "?"}
        yield {other: table[other] for other in table if other != key}
        if isinstance(value, dict):
            yield from ({**table, key: changed} for changed in with_one_fault(value))


def test_no_fault_makes_a_valid_key_unknown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.csv").write_text("15,0\n20,1e-20\n")
    package.run(DEVICE, "valid", quiet=True)
    for scene in with_one_fault(DEVICE):
        if isinstance(scene.get("species"), dict) and len(scene["species"]) == 1:
            continue  # the other's name is then truly unknown
        with pytest.raises(package.InputError) as refusal:
            package.run({**scene, "seed": -1}, "out", quiet=True)  # so that none has to run
        assert "unknown key" not in str(refusal.value), scene


def test_a_table_by_species_says_why_an_entry_is_not_used(sparsepic):
    two = ["species.i={particles=10}", "walls.x_high={}"]
    source = "sources.s={species='e', rate=1, drift={e=[1, 0, 0], i=[1, 0, 0]}}"
    said = sparsepic("check", "small.toml", *settings([*two, "walls.x_low={}", source]), status=2).stderr
    assert "drift.i: this source does not create that species" in said
    wall = "walls.x_low={particles={e='thermal'}, temperature={e=1, i=1}}"
    assert "temperature.i: has no effect" in sparsepic("check", "small.toml", *settings([*two, wall])).stderr
    misspelt = "sources.s={species='f', rate=1, drfit=[1, 0, 0]}"
    assert "did you mean 'drift'" in sparsepic("check", "small.toml", "--set", misspelt, status=2).stderr


@pytest.mark.parametrize("field, expected", [
    ("axis", "no axis of rotation"), ("Dielectric", "needs a thickness"), ("floating", 'potential = "floating"'),
    ("pec", "'pec' is not supported. A wall's field is"), ("symetry", "did you mean 'symmetry'?")])
def test_a_wall_that_is_not_supported_says_so(sparsepic, field, expected):
    said = sparsepic("check", "small.toml", *settings([f"walls.x_low.field={field}", "walls.x_high={}"]), status=2)
    assert expected in said.stderr
