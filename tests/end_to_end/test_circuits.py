"""The charge on surfaces, floating conductors, and circuits."""

import numpy as np
import pytest
from driver import SCENES, read_history, results, settings, snapshot_contents, snapshot_path, wall_fields

# Plates of the capacitance 2, with nothing charged between them.
PLATES = ["domain.length=[0.5]", *wall_fields("cc"), "species.e={particles=1, charge=0}", "time={dt=0.01, end=10}"]

DEVICE = [
    "domain.length=[12, 8]",
    "mesh={method='full', level=[5, 4]}",
    "time={dt=0.2, steps=24}",
    *wall_fields("cc", "cc"),
    "species.e.particles=3000",
    "species.i={particles=3000, charge=1, mass=4, thermal_speed=0.5, every=3}",
    "objects.ball={inside='hypot(x - 3.1, y - 4.2) < 1.3', potential='floating', charge=0.5}",
    "objects.glass={inside='hypot(x - 8, y - 5) < 1.7', permittivity=3}",
    "objects.glass.emit=[{from='i', species='e', yield=0.6, temperature=1}]",
    "objects.wafer={wall='y_low', box=[[4, 9]], potential='3*sin(t)'}",
    "objects.wafer.circuit={resistance=0.3, inductance=0.2, capacitance=5}",
    "objects.rod={box=[[10.5, 11], [1, 3]], potential='-2*t'}",
    "walls.x_high.potential=y/8",
]
CONDUCTORS = ["x_low", "x_high", "y_low", "y_high", "ball", "wafer", "rod"]


def behind(sparsepic, circuit, potential="1", *changes):
    return sparsepic.history(
        sparsepic.small, *PLATES, f"walls.x_high={{potential='{potential}', circuit={{{circuit}}}}}", *changes
    )


def test_a_resistor_charges_the_plates(sparsepic):
    history = behind(sparsepic, "resistance=1.5")
    t = history["time"]
    assert history["x_high_potential"] == pytest.approx(1 - np.exp(-t / 3), abs=2e-5)
    assert history["x_high_current"] == pytest.approx(np.exp(-np.maximum(t - 0.005, 0) / 3) / 1.5, rel=2e-3)


def test_a_series_rlc_circuit_rings_down_at_second_order(sparsepic):
    capacitance, errors = 1 / (1 / 2 + 1 / 3), []
    decay, frequency = 0.2 / (2 * 0.5), np.sqrt(1 / (0.5 * capacitance) - 0.04)
    for dt in [0.02, 0.01]:
        history = behind(sparsepic, "resistance=0.2, inductance=0.5, capacitance=3", "1", f"time.dt={dt}")
        t = history["time"]
        exact = capacitance * (
            1 - np.exp(-decay * t) * (np.cos(frequency * t) + decay / frequency * np.sin(frequency * t))
        )
        errors.append(np.abs(history["x_high_charge"] - exact).max())
    assert errors[1] < 3e-4 and errors[0] / errors[1] > 3.7


@pytest.mark.parametrize(
    "circuit, share",
    [
        ("resistance=0", 1),
        ("capacitance=6", 0.75),
        ("resistance=1e-9", 1),
        ("inductance=1e-15, capacitance=2", 0.5),
        ("resistance=1e-7, inductance=1e-12, capacitance=1e12", 1),
        ("resistance=1e15", 0),
        ("inductance=1e15", 0),
        ("capacitance=1e-15", 0),
    ],
)
def test_extreme_circuits_reach_their_limit_without_ringing(sparsepic, circuit, share):
    history = behind(sparsepic, circuit, "cos(t)", "time.end=1")[3:]
    assert history["x_high_potential"] == pytest.approx(share * np.cos(history["time"]), abs=1e-6)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_moving_charge_drives_the_current_of_ramo(sparsepic, degree):
    """It is q v / d up to the impact, which itself adds nothing."""
    history = sparsepic.history(
        sparsepic.small,
        "domain.length=[1]",
        f"mesh={{level=5, degree={degree}}}",
        *wall_fields("cc"),
        "time={dt=0.01, steps=60}",
        sparsepic.particle_file(x=[0.305], vx=[1], weight=[1]),
        "species.e.mass=1e15",
        "objects.anode={box=[[0.81, 1]]}",
    )
    assert history["anode_current"][1:51] == pytest.approx(1 / 0.81, rel=1e-9)
    assert history["anode_current"][52:] == pytest.approx(0, abs=1e-9) and history["e_absorbed_anode"][-1] == 1


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("surface", [0.69, 0.75, 0.99])
def test_a_dielectric_keeps_its_charge_at_its_surface(sparsepic, degree, surface):
    out = sparsepic.run(
        sparsepic.small,
        "domain.length=[1]",
        f"mesh={{level=4, degree={degree}}}",
        *wall_fields("cc"),
        "time={dt=0.1, steps=10}",
        sparsepic.particle_file(x=[0.3], vx=[1], weight=[1]),
        "species.e.mass=1e15",
        "output.fields_every=10",
        f"objects.glass={{box=[[{surface}, 1]], permittivity=5}}",
    )
    last = read_history(out)[-1]
    share = (1 - surface) / 5 / (surface + (1 - surface) / 5)
    assert [last["glass_charge"], last["x_low_charge"], last["x_high_charge"]] == pytest.approx([-1, share, 1 - share])
    field = snapshot_contents(snapshot_path(out, 10))["data/10/meshes/E/x"]
    assert field[np.linspace(0, 1, 17) < surface] == pytest.approx(share)


@pytest.mark.parametrize(
    "changes, ranks",
    [([], 1), (["mesh.degree=2", "mesh.field=slope"], 1), (["mesh={level=[5, 4], min_level=2, degree=3}"], 1), ([], 2)],
)
def test_charge_balances_to_round_off(sparsepic, changes, ranks):
    history = read_history(sparsepic.run(sparsepic.small, *DEVICE, *changes, ranks=ranks))

    def taken_up(surface):
        columns = [
            (sign * way, f"{species}_{tally}_{surface}")
            for species, sign in [("e", -1), ("i", 1)]
            for tally, way in [("absorbed", 1), ("emitted", -1)]
        ]
        return sum(sign * history[name] for sign, name in columns if name in history.dtype.names)

    assert history["e_emitted_glass"][-1] > 0 and abs(history["ball_charge"][-1] - 0.5) > 0.1
    total = history["charge"] + sum(history[f"{surface}_charge"] for surface in [*CONDUCTORS, "glass"])
    assert total == pytest.approx(0, abs=1e-10)
    assert history["glass_charge"] == pytest.approx(taken_up("glass"), abs=1e-11)
    for surface in CONDUCTORS:
        charge, brought = history[f"{surface}_charge"], 0.2 * np.cumsum(history[f"{surface}_current"])
        assert charge - charge[0] == pytest.approx(taken_up(surface) + brought, abs=1e-10)
    assert not history["ball_current"].any()


@pytest.mark.parametrize("ranks", [1, 2])
def test_surfaces_and_circuits_resume_to_the_byte_on_any_threads(sparsepic, ranks):
    scene = [*DEVICE, "output={checkpoint_every=8, fields_every=8}"]
    whole = sparsepic.run(sparsepic.small, *scene, options=["--threads", "1"], ranks=ranks)
    out = sparsepic.run(sparsepic.small, *scene, "time.steps=8", options=["--threads", "2"], ranks=ranks)
    sparsepic("run", sparsepic.small, "--out", out, "--resume", "--threads", "3", *settings(scene), ranks=ranks)
    assert results(out) == results(whole)


def test_the_field_energy_closes_the_balance_beside_a_floating_body(sparsepic):
    """The particles stay clear of every surface, and no generator does work."""
    rng = np.random.default_rng(3)
    history = sparsepic.history(
        sparsepic.small,
        *wall_fields("cc", "cc"),
        "mesh={method='full', level=5, degree=2, field='slope'}",
        "time={dt=0.002, steps=200}",
        sparsepic.particle_file(x=rng.uniform(1.3, 1.6, 20), y=rng.uniform(0.8, 1.2, 20), weight=[0.02] * 20),
        "objects.ball={inside='hypot(x - 0.7, y - 1) < 0.3', potential='floating', charge=1}",
        "objects.glass={box=[[2.2, 2.6], [0.5, 1.5]], permittivity=5}",
    )
    assert history["e_particles"][-1] == 20
    assert np.ptp(history["total_energy"]) < 1e-4 * history["kinetic_energy"][-1]


@pytest.mark.parametrize(
    "surface, changes",
    [
        ("x_high", ["walls.x_high.potential=floating"]),
        ("glass", ["domain.length=['1.02*L']", "objects.glass={box=[['L', 1]], permittivity=4}"]),
    ],
)
def test_a_sheath_at_a_floating_or_a_dielectric_wall(sparsepic, surface, changes):
    guess = "species.electrons.number_density='1e15*sqrt(max(1 - (x/L)^2, 0))'"
    out = sparsepic.run(SCENES / "sheath.toml", "output.pictures_every=0", guess, *changes)
    profile = np.genfromtxt(max(out.glob("profiles/x_*.csv")), delimiter=",", names=True)
    last = profile[profile["x"] <= 0.025][-1]
    assert profile["phi"][0] - last["phi"] + last["ex"] * (0.025 - last["x"]) == pytest.approx(3.56 * 3, rel=0.02)
    late = read_history(out)[-81:]
    electrons, ions = (np.ptp(late[f"{species}_absorbed_{surface}"]) for species in ["electrons", "ions"])
    assert electrons == pytest.approx(ions, rel=0.02)


def test_a_resume_refuses_objects_in_another_order(sparsepic):
    scene = ["domain.length=[3]", "walls.x_low={}", "walls.x_high={}", "output.checkpoint_every=4"]
    first, second = "objects.a={box=[[0.5, 1]], potential='floating'}", "objects.b={box=[[2, 2.5]]}"
    out = sparsepic.run(sparsepic.small, *scene, first, second)
    said = sparsepic("run", sparsepic.small, "--out", out, "--resume",
                     *settings([*scene, second, first, "time.steps=6"]), status=2)
    assert "the order of [objects] is b, a, but was a, b" in said.stderr


def test_a_gap_that_absorbs_counts_its_charge(sparsepic):
    history = sparsepic.history(sparsepic.small, "walls.x_low={}", "walls.x_high={}",
                                "objects.gap={wall='x_low', box=[[0.5, 1.5]], field='symmetry', particles='absorb'}")
    assert history["e_absorbed_gap"][-1] > 0
    assert np.allclose(history["gap_charge"], -history["e_absorbed_gap"], rtol=1e-12)
