"""The discharge scenes on few particles, their report, and the scoring of Turner's benchmark."""
import sys

import numpy as np
import pytest
from devices import assert_balanced
from driver import ROOT, SCENES, Driver, read_history
from test_report import page_of

sys.path.append(str(ROOT / "tests" / "benchmarks"))
from device_results import SPECIES, integral, last_profile, power_put_in, power_taken, rate, read_table  # noqa: E402
from turner_score import Score, score  # noqa: E402

WINDOW = 1600  # two periods, which follow two others
SHORT = [f"time.steps={2 * WINDOW}", f"output.average={WINDOW}", "species.electrons.particles=8000",
         "output.history_every=20"]


@pytest.fixture(scope="module")
def discharge(tmp_path_factory):
    return Driver(tmp_path_factory.mktemp("argon")).run(SCENES / "argon-discharge.toml", *SHORT)


@pytest.mark.parametrize("species", SPECIES)
def test_the_power_put_in_goes_to_the_walls_the_gas_and_the_particles(discharge, species):
    stored = rate(discharge, f"{species}_kinetic_energy", WINDOW)
    assert abs((power_taken(discharge, species, WINDOW) + stored) / power_put_in(discharge, species) - 1) < 0.02


def test_sheaths_hold_the_electrons_back_and_speed_the_ions_up(discharge):
    profile = last_profile(discharge)
    electrons, ions, middle = profile["electrons_density"], profile["ions_density"], slice(96, 160)
    assert abs(electrons[middle].sum() / ions[middle].sum() - 1) < 0.02
    assert all(electrons[edge].sum() < 0.25 * ions[edge].sum() for edge in [slice(8), slice(-8, None)])
    # The plasma stays above both plates. Resistive sheaths give it a mean of 1/pi of the amplitude, and capacitive
    # ones a half, to which argon's floating potential adds 4.7 times the temperature.
    assert 150 / np.pi < profile["phi"][middle].mean() < 150 / 2 + 4.7 * 3
    assert profile["ions_velocity_x"][8:32].mean() < 0 < profile["ions_velocity_x"][-32:-8].mean()


def test_the_ion_spectrum_carries_the_energy_that_a_wall_gets(discharge):
    spectrum = read_table(discharge / "spectra" / f"ions_{2 * WINDOW:06}.csv")
    carried = integral(spectrum["x_low"] * spectrum["energy"], spectrum["energy"]) * 1.602176634e-19
    assert abs(carried / rate(discharge, "ions_energy_x_low", WINDOW) - 1) < 0.01


def assert_report_has_the_power_put_in(out, area=1):
    """The chart's scale follows from the heights of three lines, of which one is the sum of the others."""
    walls, gas, both, field = page_of(out).figures["Power balance"]
    history = read_history(out)
    zero = np.mean(walls[:, 1] + gas[:, 1] - both[:, 1])
    taken = sum(power_taken(out, name, history["step"][-1]) for name in SPECIES)
    put_in = area * sum(power_put_in(out, name) for name in SPECIES)
    assert np.allclose((zero - field[:, 1]) / (zero - both[:, 1].mean()), put_in / taken, rtol=0.02)
    return (field[:, 0] - both[0, 0]) / np.ptp(both[:, 0])


def test_the_report_draws_the_gas_and_the_power_balance(discharge):
    page = page_of(discharge)
    lines = {caption.removesuffix(f" at step {2 * WINDOW}"): len(drawn) for caption, drawn in page.figures.items()}
    expected = {"Cross sections of electrons": 3, "Cross sections of ions": 2, "Collisions of electrons": 3,
                "Collisions of ions": 2, "Power to the gas": 2, "Energy spectrum of electrons": 1,
                "Flux of ions to the walls": 2, "Density along x": 2}
    assert expected.items() <= lines.items() and not [caption for caption in lines if "_" in caption]
    # Six decades of energy, on which excitation starts at 11.5 eV and ionization at 15.8.
    elastic, *inelastic = page.figures["Cross sections of electrons"]
    starts = [10 ** (6 * (line[0, 0] - elastic[0, 0]) / np.ptp(elastic[:, 0]) - 3) for line in inelastic]
    assert np.allclose(starts, [11.5, 15.8], rtol=0.07)
    assert np.allclose(assert_report_has_the_power_put_in(discharge), [0.5, 1], atol=0.02)


@pytest.mark.parametrize("method", ["sgct", "hsg", "full"])
def test_the_2d_discharge_ionizes_and_loses_its_ions_to_the_driven_side(sparsepic, method):
    out = sparsepic.run(SCENES / "argon-discharge-2d.toml", f"mesh={{method='{method}', level=5, min_level=3}}",
                        "species.electrons.particles=8000", "time.steps=1600", "output.average=800",
                        "output.history_every=20")
    history = read_history(out)
    for species in SPECIES:
        assert_balanced(history, species, history["ions_number"][0] / 8000)
    assert history["ions_created"][-1] == history["electrons_Ar_ionization"][-1] > 0
    assert history["ions_energy_x_low"][-1] > history["ions_energy_x_high"][-1]
    assert_report_has_the_power_put_in(out, area=0.05)


def test_turners_score_counts_standard_deviations_and_names_each_miss(discharge):
    profile = last_profile(discharge)
    found = score(discharge, (profile["x"], profile["ions_density"] + 2e12, np.full(257, 1e12)), WINDOW)
    assert np.isclose(found.chi_squared, 4 * 257)
    assert Score(404, 0, 0.2255, 100, 98.1).misses() == []
    assert Score(405, 0, 0.2124, 100, 102.1).misses() == Score(*[np.nan] * 5).misses() == [
        "χ²", "ion current", "power balance"]
