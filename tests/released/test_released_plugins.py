"""Plug-ins written for the release. Never edited to pass: see README.md."""
import numpy as np
import pytest
from cases import assert_same_history, history_columns, scene
from driver import read_history, settings, snapshot_contents, snapshot_path

PHASES = ["sort", "p2m", "m2m", "m2g", "solve", "g2l", "l2l", "l2p", "push"]
PROBE = "systems.extra=[{use='probe', gain=2, tags=[3, 4], name='seen', mode='LOUD'}]"


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("phases", [*[[phase] for phase in PHASES], ["deposit"], ["gather"], PHASES], ids="+".join)
def test_a_phase_written_from_the_manual_matches_the_built_in_one(installed, frozen_plugins, phases, dimension):
    common = [scene(f"mixed-{dimension}d"), "external.magnetic=[0, 0, 0]", "mesh.leaves=2"]
    swapped = installed.run(*common, *[f"systems.{phase}=frozen" for phase in phases], options=frozen_plugins["phases"])
    assert_same_history(history_columns(swapped), history_columns(installed.run(*common)))


def test_a_plugin_sees_what_the_manual_says(installed, frozen_plugins):
    done = installed("run", scene("mixed-2d"), "--out", "o", *frozen_plugins["names"],
                     *settings([PROBE, "seed=5", "output.particles_every=6"]))
    out = installed.folder / "o"
    history = read_history(out)
    assert "the probe is loud" in done.stderr
    assert (out / "seen-setup.txt").read_text() == "2 7 3 1 0.1 6 5 2 1 3 2 16 0.125 1\n"
    assert (out / "seen-species.txt").read_text() == f"e 0 -1 1 {6 / 700:g} 700 0\ni 1 2 5 0.005 300 0\n"
    assert (out / "seen-steps.txt").read_text().split() == list("0123456")
    assert np.allclose(history["own_charge"], -6 + 2 * 1.5, rtol=1e-12)
    assert np.allclose(history["grid_charge"], -6 + 2 * 1.5, rtol=1e-12)
    assert np.array_equal(history["id_sum"], [700 * 699 / 2 + 300 * 299 / 2] * 7)
    assert np.allclose(history["age"], 2 * history["time"] * 1000, rtol=1e-12)
    assert any("/e/marks" in name for name in snapshot_contents(snapshot_path(out, 6)))

    varying = installed.run(scene("mixed-2d"), "systems.extra=['field_probe']", "external.magnetic=[0, 0, '2 + 0*x']",
                            options=frozen_plugins["names"])
    assert np.allclose(read_history(varying)["seen_b"][1:], 2 * 1000)


@pytest.mark.parametrize("change, status, message", [
    ("systems.extra=[{use='failing', when='install'}]", 2, "refused by the plug-in"),
    ("systems.extra=[{use='failing', when='run'}]", 1, "ended by the plug-in"),
    ("systems.extra=[{use='failing', when='access'}]", 1, "velocity"),
    ("systems.extra=[{use='failing', when='never'}]", 2, "when"),
    ("systems.extra=['probe']", 2, "gain"),
])
def test_a_plugins_errors_reach_the_user(installed, frozen_plugins, change, status, message):
    assert message in installed("run", "small.toml", *frozen_plugins["names"], "--set", change, status=status).stderr


def test_a_system_keeps_to_its_methods(installed, frozen_plugins):
    changes = settings(["mesh.method=hsg", "systems.solve=frozen"])
    assert "hsg" in installed("check", "small.toml", *frozen_plugins["phases"], *changes, status=2).stderr


def test_the_released_drag_slows_particles(installed, frozen_plugins):
    assert "drag" in installed("systems", *frozen_plugins["drag"]).stdout
    history = read_history(installed.run(installed.small, "systems.extra=[{use='drag', rate=0.5}]",
                                         "species.e.charge=0", options=frozen_plugins["drag"]))
    energy = history["kinetic_energy"]
    assert np.allclose(energy, energy[0] * np.exp(-history["time"]), rtol=1e-13)
    assert np.allclose(energy + history["drag_loss"], energy[0], rtol=1e-13)


def test_the_released_filter_damps_a_wave(installed, frozen_plugins):
    wave = ["mesh.method=full", "time.steps=0", "output.fields_every=1"]
    amplitudes = []
    for solve in ["fd", "{use='filtered', passes=2}"]:
        out = installed.run(installed.small, *wave, f"systems.solve={solve}", options=frozen_plugins["filtered_solve"])
        amplitudes.append(np.fft.fft2(snapshot_contents(snapshot_path(out, 0))["data/0/meshes/E/y"])[3, 2])
    assert abs(amplitudes[1] / amplitudes[0] - (np.cos(3 * np.pi / 16) * np.cos(2 * np.pi / 16))**4) < 1e-12


def test_the_tutorials_plugin_rounds_a_weak_field_away(installed, frozen_plugins):
    out = installed.run(installed.small, "systems.extra=[{use='rounding', unit=100}]", "external.electric=['x', 0, 0]",
                        options=frozen_plugins["rounding"])
    energy = read_history(out)["kinetic_energy"]
    assert np.allclose(energy, energy[0], rtol=1e-13)
