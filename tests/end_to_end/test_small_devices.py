"""The example devices, shrunk, with every output on. `./dev sanitize` also runs these on the sanitized program."""
import tomllib

import pytest
from driver import SCENES, read_history, results, settings

STEPS, PAUSE = 48, 29  # the pause is within a window of the means, and between two pushes of the ions
OUTPUT = ("output={history_every=4, profiles_every=16, average=7, checkpoint_every=12, fields_every=24, "
          "particles_every=24, pictures_every=48}")
FEW = "species.electrons.particles=701"
SLOW_IONS = "species.ions.every=4"
LOOK_OFTEN = "systems.choose={use='estimate', every=8}"
EMISSION = ("walls.x_high.emit=[{from='ions', species='electrons', yield=1.5, temperature=2}, "
            "{from='electrons', species='electrons', yield=0.5}]")
# Light, hot ions in a dense gas collide and reach the walls within so short a run.
DISCHARGE = [FEW, SLOW_IONS, EMISSION, "constants.pressure=40", "species.ions.temperature=3e3",
             "species.electrons.number_density=1e14", "species.electrons.temperature=10"]
DISCHARGE_IN_3D = [*DISCHARGE, "domain.length=[0.02, 0.02, 0.02]", "walls.x_low.potential=100*sin(2*pi*f*t)",
                   "walls.y_low={field='symmetry'}", "walls.y_high={particles='thermal', temperature=1}",
                   "sources.gun={species='electrons', wall='x_low', flux=5e19, temperature=2}",
                   "external.magnetic=[0, 0.001, '0.1*x']"]
DECAY = [FEW, SLOW_IONS, EMISSION, LOOK_OFTEN, "species.ions.thermal_speed=0.3",
         "sources.spot={species=['electrons', 'ions'], rate='exp(-((x-4)^2 + (y-9)^2)/4)'}"]
# Every kind of surface. The bodies release and reflect what strikes them.
RESPONSES = "reflection='angle/100', emit=[{from='electrons', species='electrons', yield='min(energy, 1.5)'}]"
SURFACES = [FEW, SLOW_IONS, EMISSION, "species.ions.thermal_speed=0.3", "walls.x_low.potential=floating",
            "walls.y_low.field=symmetry", "objects.gap={wall='x_low', inside='y > 11', field='symmetry'}",
            f"objects.rod={{inside='hypot(x - 5, y - 6) < 2.6', potential='sin(t)', {RESPONSES}}}",
            "objects.rod.circuit={capacitance=5, resistance=0.1, inductance=0.1}",
            f"objects.glass={{inside='abs(x - 11) + abs(y - 10) < 3.3', permittivity=4, {RESPONSES}}}",
            "sources.filament={species=['electrons', 'ions'], wall='rod', flux=0.2, temperature=1}"]

CASES = {
    "diode": ("diode", "avx2", ["mesh.level=6", "time.dt=5e-11", "species.electrons.weight=2e10"]),
    "sheath": ("sheath", "sse2", ["mesh={level=5, degree=2}", "species.electrons.weight=2e10", "time.dt=3e-10",
                                  SLOW_IONS, EMISSION]),
    "argon": ("argon-discharge", "", ["mesh={level=6, degree=3}", *DISCHARGE]),
    "argon-2d": ("argon-discharge-2d", "avx2", ["mesh={level=4, min_level=2}", *DISCHARGE]),
    "argon-2d-hsg": ("argon-discharge-2d", "", ["mesh={level=4, method='hsg', degree=2}", *DISCHARGE]),
    "argon-3d": ("argon-discharge-2d", "sse2", ["mesh={level=3, degree=2}", *DISCHARGE_IN_3D]),
    "argon-3d-full": ("argon-discharge-2d", "", ["mesh={level=3, method='full'}", *DISCHARGE_IN_3D]),
    "square": ("decaying-square", "", ["mesh.level=5", "domain.length=[32, 32]", *DECAY]),
    "cube": ("decaying-cube", "avx2", ["mesh.level=4", "domain.length=[16, 16, 16]", *DECAY]),
    "bias": ("self-bias", "", ["mesh={level=6, degree=2}", "gases.Ar.pressure=40", *DISCHARGE]),
    "objects": ("decaying-square", "", ["mesh={level=5, min_level=3, degree=2}", "domain.length=[16, 16]", *SURFACES]),
    "objects-3d": ("decaying-cube", "sse2", ["mesh={level=4, method='full'}", "domain.length=[16, 16, 16]", *SURFACES,
                                             "objects.rod.inside=hypot(x - 5, y - 6) + abs(z - 8) < 3.6"]),
}


@pytest.mark.parametrize("name", CASES)
def test_a_device_uses_its_features_and_resumes_exactly(sparsepic, name):
    example, isa, changes = CASES[name]
    scene, changes = SCENES / f"{example}.toml", [*changes, OUTPUT, f"time.steps={STEPS}"]
    whole = sparsepic.run(scene, *changes, isa=isa, options=["--threads", 2])

    resolved, last = tomllib.loads((whole / "scene.toml").read_text()), read_history(whole)[-1]
    assert last["step"] == STEPS and last["electrons_created"] > 0 and list(whole.glob("spectra/*.csv"))
    for species in resolved["species"]:
        assert last[f"{species}_absorbed_x_high"] > 0

    resumed = sparsepic.run(scene, *changes, f"time.steps={PAUSE}", isa=isa, options=["--threads", 1])
    sparsepic("run", scene, "--out", resumed, "--resume", *settings(changes), isa=isa)
    expected, found = results(whole), results(resumed)
    # The pause adds a picture, which may change the scale of the others.
    assert [name for name in expected if not name.endswith((".png", ".gif")) and found[name] != expected[name]] == []
