"""Steps, restarts and diagnostics of PICMI scripts."""
import os
import random
import signal
import threading
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import file_contents, mpirun, snapshot_contents, wait_until
from field_tools import run_python, run_tool
from picmi_scripts import DT, M_E, Q_E, Script, read, read_species, steps_in
from python_package import package


def device(picmi, **keywords):
    script = Script(picmi, sides="dirichlet", grid={"warpx_potential_hi_z": "sin(1e7*t)"},
                    **{"max_steps": 12, **keywords})
    script.add([picmi.UniformDistribution(1e6, rms_velocity=[1e6] * 3),
                picmi.AnalyticFluxDistribution("1e12*(1 + 1e7*t)", "z", 0, 1, directed_velocity=[0, 0, 1e6])])
    script.sim.add_diagnostic(picmi.ReducedDiagnostic("ParticleEnergy", "energy", period=3))
    return script.watch(["E", "rho_e"], period=5)


def diagnostics():
    return {"energy": Path("diags/reducedfiles/energy.txt").read_text(),
            **{(path.name, name): value.tobytes() for path in Path("diags/d").iterdir()
               for name, value in snapshot_contents(path).items()}}


def test_repeated_steps_continue_the_run_bit_for_bit(picmi):
    device(picmi).step()
    whole = diagnostics()
    sim = device(picmi)
    for count, written in [(0, [0]), (3, [0]), (0, [0]), (2, [0, 5]), (6, [0, 5, 10]), (1, [0, 5, 10, 12])]:
        sim.step(count)
        assert steps_in("diags/d") == written and sim.results.summary["steps"] == sim.current_step
    assert diagnostics() == whole


def test_the_weight_of_a_flux_does_not_depend_on_the_calls(picmi):
    def late(flux="1e12*(t > 4e-8)", max_steps=None, tmax=None, **keywords):
        script = Script(picmi, 1, "dirichlet", max_steps=max_steps)
        script.add(picmi.AnalyticFluxDistribution(flux, "z", 0, 1, directed_velocity=[0, 0, 1e5], flux_tmax=tmax),
                   **keywords)
        script.watch().step(2)
        script.sim.max_steps = 6
        script.sim.step(4)
        return read_species(6)["w"]

    twenty_a_step = 1e12 * DT / 20
    for weights in (late(max_steps=5), late(tmax=1), late(sparsepic_weight=twenty_a_step), late(1e12)):
        assert len(weights) > 0 and np.allclose(weights, twenty_a_step)
    with pytest.raises(package.InputError, match="varies in time.*max_steps"):
        late()
    with pytest.warns(picmi.PicmiWarning, match="zero wherever it was sampled"):
        late(max_steps=3)


def test_a_script_that_is_run_again_can_resume(picmi):
    device(picmi).step()
    whole = diagnostics()
    device(picmi).step(7)
    first = Path("diags/d/openpmd_000005.h5").stat().st_mtime_ns
    for _ in ["unfinished", "finished"]:
        sim = device(picmi, sparsepic_resume=True)
        sim.step(2)
        sim.step(10)
        assert diagnostics() == whole and Path("diags/d/openpmd_000005.h5").stat().st_mtime_ns == first


def test_an_interrupted_call_keeps_its_diagnostics_and_the_next_finishes_it(picmi):
    def interrupt():
        wait_until(Path("diags/sparsepic/openpmd/data_000003.h5").exists)
        os.kill(os.getpid(), signal.SIGINT)

    script = Script(picmi, 1, max_steps=200)
    script.add_warm()
    sim = script.watch(period=1)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts without it
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        sim.step()
    assert 3 <= sim.current_step < 200 and steps_in("diags/d") == list(range(sim.current_step))
    sim.step()
    assert steps_in("diags/d") == list(range(201))


def test_diagnostics_appear_while_the_run_goes_on(picmi, monkeypatch):
    monkeypatch.setattr(package.program, "_SECONDS_BETWEEN_TURNS", 0.001)
    seen, copy = [], picmi.delivery.copy_snapshot
    monkeypatch.setattr(picmi.delivery, "copy_snapshot", lambda *arguments: (
        seen.append(Path("diags/sparsepic/summary.json").exists()), copy(*arguments)))
    device(picmi, max_steps=300).step()
    assert not seen[0] and steps_in("diags/d") == list(range(0, 301, 5))


def test_the_physics_cannot_change_between_steps_and_another_run_cannot_slip_in(picmi):
    sim = device(picmi)
    sim.step(5)
    before = diagnostics()
    sim.time_step_size *= 2
    with pytest.raises(package.InputError, match="time.dt"):
        sim.step(1)
    assert diagnostics() == before
    sim.time_step_size /= 2
    device(picmi).step(9)
    with pytest.raises(package.InputError, match="sparsepic_out"):
        sim.step(1)


def test_a_run_may_measure_nothing(picmi):
    script = Script(picmi, 1, "dirichlet", sparsepic_systems={"measure": "none"})
    script.add_warm()
    script.sim.step()
    assert script.sim.current_step == 4 and "e_kinetic_energy" not in script.sim.results.history


def test_max_time_ends_the_run(picmi):
    sim = device(picmi, max_steps=None, max_time=6.5 * DT)
    sim.step(100)
    sim.step()
    assert sim.current_step == 7 and steps_in("diags/d") == [0, 5, 7]


def test_progress_is_shown_and_each_warning_once(picmi, capsys):
    script = Script(picmi, 1, verbose=1)
    script.add(picmi.UniformDistribution(1e14))
    script.sim.step(2)
    script.sim.step(2)
    shown = capsys.readouterr().err
    assert "step 4/4" in shown and shown.count("warning: ") == 2
    assert shown.count("plasma frequency") == shown.count("speed of light") == 1  # so long a step is unstable


def test_a_launcher_shares_the_run_among_ranks(picmi):
    sim = device(picmi, sparsepic_launcher=mpirun(2))
    sim.step(5)
    sim.step(7)
    assert sim.results.summary["ranks"] == 2 and steps_in("diags/d") == [0, 5, 10, 12]


def test_diagnostics_have_warpxs_names_folders_and_steps(picmi):
    script = Script(picmi, 1, max_steps=1001)
    script.add_warm()
    for diagnostic in [
        picmi.FieldDiagnostic(script.grid, 400), picmi.ParticleDiagnostic(0), picmi.Checkpoint(300),
        picmi.ParticleDiagnostic("7:9, 990::5", write_dir="out", warpx_dump_last_timestep=False),
        picmi.FieldDiagnostic(script.grid, 1, ["phi"], step_min=998, warpx_file_prefix="late", warpx_file_min_digits=2),
    ]:
        script.sim.add_diagnostic(diagnostic)
    script.sim.step()
    assert {folder: steps_in(folder) for folder in ["diags/diag1", "diags/diag2", "out/diag4", "diags/late"]} == {
        "diags/diag1": [0, 400, 800, 1001], "diags/diag2": [1001], "out/diag4": [7, 8, 9, 990, 995, 1000],
        "diags/late": [998, 999, 1000, 1001]}
    assert Path("diags/late/openpmd_998.h5").exists() and not list(script.sim.folder.glob("openpmd*/*"))


def test_the_intervals_reach_every_step_that_is_due_and_few_others(picmi):
    steps, rng = picmi.steps, random.Random(1)
    for _ in range(300):
        wanted = [range(rng.choice([0, rng.randrange(900)]), rng.choice([steps.NEVER, rng.randrange(1000)]),
                        rng.choice([1, 7, 50, 101])) for _ in range(rng.randrange(4))]
        first, written = 0, set()
        while first < 1000:
            stop = steps.next_stop({"": wanted}, first, 1000)
            if every := steps.interval(wanted, first, stop):
                written |= {step for step in range(first, stop + 1) if step % every == 0 or step == stop}
            first = stop
        due = {step for step in range(1001) if any(step in one for one in wanted)}
        assert due <= written and len(written) <= 4 * len(due) + 8


def test_a_field_diagnostic_can_be_cropped_and_coarsened(picmi):
    script = Script(picmi)
    script.add_warm()
    script.sim.add_diagnostic(picmi.FieldDiagnostic(script.grid, 2, ["rho"], name="part", number_of_cells=[8, 4],
                                                    lower_bound=[0.25, 1], upper_bound=[0.75, 4]))
    script.watch(["rho"]).step()
    expected = read(4, "fields/rho").reshape(4, 4, 8).mean(axis=1)[1:, 2:6]
    assert np.allclose(read(4, "fields/rho", "diags/part"), expected, atol=0)
    with h5py.File("diags/part/openpmd_000004.h5") as file:
        attributes = file["data/4/fields/rho"].attrs
        assert list(attributes["gridGlobalOffset"]) == [1, 0.25] and list(attributes["gridSpacing"]) == [1, 0.125]


def test_a_time_average_is_over_the_last_steps_of_each_period(picmi):
    script = Script(picmi, 1, "dirichlet", grid={"warpx_potential_lo_z": "1e8*t", "warpx_potential_hi_z": "1e8*t"},
                    max_steps=20)
    script.sim.add_diagnostic(picmi.TimeAveragedFieldDiagnostic(
        script.grid, 10, ["phi"], name="d", warpx_time_average_mode="dynamic_start", warpx_average_period_steps=4))
    script.sim.step(18)
    script.sim.step(2)
    assert steps_in("diags/d") == [0, 10, 20] and np.allclose(read(20, "fields/phi"), np.mean([17, 18, 19, 20]))


def test_particles_can_be_chosen_and_thinned_and_what_is_not_written_is_named(picmi):
    script = Script(picmi)
    chosen, _ = script.add_warm(), script.add_warm(name="f")
    script.sim.add_diagnostic(picmi.ParticleDiagnostic(2, chosen, name="d", warpx_random_fraction=0.25))
    script.sim.add_diagnostic(picmi.FieldDiagnostic(script.grid, 2, ["T_e", "divE"], name="d"))
    with pytest.warns(picmi.PicmiWarning, match="cannot write 'divE'"):
        script.sim.step()
    assert len(read_species(4)["w"]) == 20 * 128 / 4
    assert np.isclose(read(4, "fields/T_e").mean(), M_E * 1e10 / Q_E, rtol=0.07)
    assert not any("/f/" in name for name in snapshot_contents("diags/d/openpmd_000004.h5"))


def test_reduced_diagnostics_have_warpxs_columns(picmi):
    script = Script(picmi, 1, "dirichlet", grid={"warpx_potential_hi_z": 8}, warpx_reduced_diags_intervals=2)
    script.add(picmi.ParticleListDistribution(z=[1, 2], ux=1e5, weight=3))
    script.sim.add_diagnostic(picmi.ReducedDiagnostic("FieldEnergy", "field", path="r/", separator=",", extension="d"))
    script.sim.add_diagnostic(picmi.ReducedDiagnostic("ParticleEnergy", period=4))
    script.sim.step()
    energy = 8.8541878188e-12 * 2**2 / 2 * 4
    assert np.allclose(np.loadtxt("r/field.d", delimiter=","),
                       [[step, step * DT, energy, energy, 0] for step in (0, 2, 4)], rtol=1e-6, atol=0)
    header, first, _ = Path("diags/reducedfiles/reduced_diag2.txt").read_text().splitlines()
    assert header == "#[0]step() [1]time(s) [2]total(J) [3]e(J) [4]total_mean(J) [5]e_mean(J)"
    assert np.allclose(np.array(first.split(), float)[2:], np.array([6, 6, 1, 1]) * M_E * 1e10 / 2, atol=0)


def test_a_new_run_replaces_our_diagnostics_and_keeps_those_of_others(picmi):
    device(picmi).step()
    with h5py.File("diags/d/openpmd_000005.h5", "w") as file:
        file.attrs["software"] = np.bytes_("WarpX")
    Path("diags/d/notes.txt").write_text("mine")
    Path("diags/reducedfiles/energy.txt").write_text("theirs")
    before = file_contents(Path("diags/d"))
    with pytest.raises(package.InputError, match="seed"):
        device(picmi, warpx_random_seed=-1).step()
    assert file_contents(Path("diags/d")) == before
    with pytest.warns(picmi.PicmiWarning, match="earlier-1"):
        device(picmi).step(6)
    assert steps_in("diags/d") == [0, 5] and steps_in("diags/d/earlier-1") == [5]
    assert Path("diags/d/notes.txt").exists()
    assert Path("diags/reducedfiles/earlier-1/energy.txt").read_text() == "theirs"


@pytest.mark.parametrize("file", ["diags/d/openpmd_000004.h5", "diags/d/openpmd_%T.h5", "diags/d"])
def test_a_run_does_not_replace_the_file_that_it_starts_from(picmi, file):
    first, second = Script(picmi, 1), Script(picmi, 1, max_steps=2)
    first.add_warm()
    first.watch().step()
    before = file_contents(Path("diags/d"))
    second.add(picmi.FromFileDistribution(file))
    with pytest.raises(package.InputError, match="diagnostics would replace"):
        second.watch().step()
    assert file_contents(Path("diags/d")) == before


def test_the_openpmd_tools_read_the_diagnostics(picmi, tmp_path):
    script = Script(picmi, 3)
    script.add_warm()
    script.add(name="empty")
    script.watch(["E", "B", "J", "rho", "phi"]).step()
    assert "Result: 0 Errors" in run_tool("openPMD_check_h5", "-i", "diags/d/openpmd_000004.h5", folder=tmp_path).stdout
    found, _ = run_python("openpmd-viewer", f"""
        import sys; sys.path.insert(0, {str(Path(package.__file__).parents[1])!r})
        import sparsepic
        series = sparsepic.open("diags").snapshots("d")
        found["field"], grid = series.get_field("E", "y", iteration=4)
        found["y"], (found["uy"],) = grid.y, series.get_particle(["uy"], "e", iteration=4)
    """, tmp_path)
    assert np.array_equal(found["field"], read(4, "fields/E/y")) and np.allclose(found["y"], [0.25, 0.75, 1.25, 1.75])
    assert np.allclose(np.array(found["uy"]) * 299792458, read_species(4)["vy"])
