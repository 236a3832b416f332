"""The installed tree, the Debian package, and plug-ins built against them."""
import re
import shutil

import numpy as np
import pytest
from devices import assert_balanced, particles, walls
from driver import (BINARY, ROOT, SCENES, Driver, read_history, results, settings, shell, snapshot_contents,
                    snapshot_path)

DRAG = "systems.extra=[{use='drag', rate=0.5}]"

PROBING = """\
#include <sparsepic/plugin.hpp>
using namespace sparsepic;
SPARSEPIC_PLUGIN(registry) {
  registry.add({"extra", "peek", "reads what it did not declare", [](Setup& setup) {
    setup.add_particle_task("", Access().reads(components::position),
                            [](const Chunk& chunk) { chunk.read(components::velocity); });
  }});
  registry.add({"extra", "drive", "shakes the field in time, and logs the steps that it sees", [](Setup& setup) {
    setup.add_task("", Access().updates(components::field, 0), [](const Context& context) {
      for (double& e : context.write(components::field, 0)) e *= 1 + context.clock().time();
      context.output().append("steps.txt", std::to_string(context.clock().step) + "\\n");
    });
  }});
  registry.add({"extra", "split", "replaces each fast particle by two of the next species", [](Setup& setup) {
    const Tally lost = setup.add_tally(0, "split");
    setup.add_history_column("split", {}, [=](const Context& context) { return context.total(lost); });
    setup.add_particle_task("", Access().reads(components::velocity).creates_particles().removes_particles(),
                            [=, stream = setup.random_stream("")](const Chunk& chunk) {
      for (std::size_t i = 0; i < chunk.count && chunk.species->index == 0; ++i) {
        if (chunk.read(components::velocity, 2)[i] < 1) continue;
        Random random = chunk.random(stream, i);
        for (int k = 0; k < 2; ++k) {
          chunk.remove(i, lost);
          chunk.create({1, {100 * random.normal(), 100 * random.normal()}});
        }
      }
    });
  }, {Method::sgct}, with_devices});
  registry.add({"push", "slide", "moves particles without wrapping them", [](Setup& setup) {
    const double speed = setup.options.required("speed").real();
    setup.add_particle_task("", Access().updates(components::position, 0), [speed](const Chunk& chunk) {
      for (double& x : chunk.write(components::position, 0)) x += speed * speed * chunk.clock->drift();
    });
  }});
}
"""

OTHER_VERSION = """\
void gone_since();
extern "C" int sparsepic_interface_version() { return 0; }
extern "C" void sparsepic_register() { gone_since(); }
"""


@pytest.fixture(scope="module")
def plugins(prefix, tmp_path_factory):
    """One project that builds the installed examples and the plug-ins above."""
    source = tmp_path_factory.mktemp("plugins")
    shutil.copytree(prefix / "share/doc/sparsepic/examples", source, dirs_exist_ok=True)
    (source / "probing.cpp").write_text(PROBING)
    (source / "old.cpp").write_text(OTHER_VERSION)
    (source / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(all LANGUAGES CXX)\nset(CMAKE_LIBRARY_OUTPUT_DIRECTORY "
        "${PROJECT_BINARY_DIR})\nadd_subdirectory(drag)\nadd_subdirectory(cathode)\n"
        "add_subdirectory(filtered_solve)\n"
        "find_package(sparsepic REQUIRED)\nsparsepic_add_plugin(probing probing.cpp)\n"
        "sparsepic_add_plugin(old old.cpp)\n"
    )
    shell("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", source / "build", "--parallel", 2)
    return {path.stem[3:]: ["--plugin", path] for path in (source / "build").glob("lib*.so")}


def test_new_writes_each_example_and_replaces_nothing(installed):
    names = [line.split()[0] for line in installed("new").stdout.splitlines()]
    assert sorted(names) == sorted(path.stem for path in SCENES.glob("*.toml"))
    for name in names:
        installed("new", name)
    for path in SCENES.iterdir():
        assert (installed.folder / path.name).read_bytes() == path.read_bytes()
    installed("run", "diocotron.toml", "--set", "time.steps=2")
    assert (installed.folder / "out/diocotron/report.html").exists()
    assert "exists" in installed("new", "beam", status=2).stderr
    assert "did you mean 'landau'" in installed("new", "landua", status=2).stderr


def test_the_man_page_has_every_command_and_option(installed, prefix):
    page = (prefix / "share/man/man1/sparsepic.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+) ", installed("--help").stdout, re.M)
    assert len(commands) == 9
    for command in commands:
        assert re.search(rf"^\.B[IR]? \"?{command}\b", page, re.M), command
        for option in re.findall(r"--[\w-]+", installed(command, "--help").stdout):
            assert option in page, option


def test_the_debian_package_runs_and_names_its_libraries(tmp_path):
    shell("cpack", "--config", BINARY.parent / "CPackConfig.cmake", "-B", tmp_path / "pack")
    package, = (tmp_path / "pack").glob("sparsepic_*.deb")
    depends = shell("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ["libtbb", "libhdf5", "libfftw3", "libcgif", "libopenmpi", "libmuparser"])
    shell("dpkg-deb", "--extract", package, tmp_path)
    assert (tmp_path / "usr/include/sparsepic/plugin.hpp").exists()
    packaged = Driver(tmp_path, tmp_path / "usr/bin/sparsepic")
    packaged("new", "beam")
    assert len(packaged.history("beam.toml", "time.steps=3")) == 4

    # Debian's own Python, which lacks picmistandard, and with no program on the PATH.
    def python(code):
        return shell("/usr/bin/python3", "-c", code, cwd=tmp_path,
                     env={"PYTHONPATH": str(tmp_path / "usr/lib/python3/dist-packages"), "PATH": "/nonexistent"})

    assert "python3-numpy" in depends and (tmp_path / "usr/share/doc/sparsepic/python/examples/diode.py").exists()
    printed = python("import sparsepic; results = sparsepic.run('beam.toml', changes={'time.steps': 3});"
                     "print(len(results.history['time']), sparsepic.find_program())")
    assert printed == f"4 {packaged.binary}\n"
    with pytest.raises(AssertionError, match="sparsepic.picmi needs picmistandard.*pip install picmistandard"):
        python("import sys; sys.modules['picmistandard'] = None; from sparsepic import picmi")


def test_the_examples_are_short():
    sources = list(ROOT.glob("examples/*/*.cpp"))
    assert len(sources) == 3 and all(len(path.read_text().splitlines()) < 60 for path in sources)


def test_drag_joins_the_pass_and_its_columns_follow_the_particles(installed, plugins):
    graph = installed("graph", "small.toml", *plugins["drag"], "--set", DRAG).stdout
    assert graph.count("pass:") == 1 and "\\ndrag\\n" in graph
    assert "rate (required)" in installed("systems", *plugins["drag"]).stdout

    out = installed.run(installed.small, DRAG, "species.e.charge=0", "species.e.mass=2", "output.particles_every=4",
                        "systems.sort={use='cells', every=1}", options=plugins["drag"])
    history = read_history(out)
    assert np.allclose(history["kinetic_energy"], history["kinetic_energy"][0] * np.exp(-history["time"]), rtol=1e-13)
    assert np.allclose(history["kinetic_energy"] + history["drag_loss"], history["kinetic_energy"][0], rtol=1e-13)
    data = snapshot_contents(snapshot_path(out, 4))
    energy = sum(data[f"data/4/particles/e/momentum/{axis}"] ** 2 for axis in "xyz") / (2 * 2)
    assert np.allclose(data["data/4/particles/e/lost_energy"], energy * np.expm1(0.4), rtol=1e-12)


def test_a_plugins_columns_survive_checkpoints_and_ranks(installed, plugins):
    scene = [DRAG, "output={checkpoint_every=2, particles_every=2}", "systems.sort={use='cells', every=1}"]
    whole = installed.run(installed.small, *scene, options=plugins["drag"])
    for ranks in [1, 2]:
        out = installed.run(installed.small, *scene, "time.steps=2", options=plugins["drag"])
        installed("run", "small.toml", "--out", out, "--resume", *settings(scene), *plugins["drag"], ranks=ranks)
        assert np.allclose(read_history(out)["drag_loss"], read_history(whole)["drag_loss"], rtol=1e-12)
        assert ranks > 1 or results(out) == results(whole)


def test_a_solver_that_filters_the_nodal_field_is_refused_where_there_is_none(installed, plugins):
    said = installed("check", "small.toml", *plugins["filtered_solve"], "--set", "systems.solve=filtered", "--set",
                     "mesh.field=slope", status=2).stderr
    assert 'mesh.field = "slope"' in said and "with_slope_field" in said


def test_the_filtered_solve_damps_a_wave_as_theory_says(installed, plugins):
    wave = ["mesh.method=full", "species.e={particles=4096, loading='quiet', density='2 + cos(2*pi*(x + y))'}",
            "time.steps=0", "output.fields_every=1"]
    amplitudes = []
    for solve in ["fd", "{use='filtered', passes=2}"]:
        out = installed.run(installed.small, *wave, f"systems.solve={solve}", options=plugins["filtered_solve"])
        amplitudes.append(np.fft.fft2(snapshot_contents(snapshot_path(out, 0))["data/0/meshes/E/y"])[3, 2])
    assert abs(amplitudes[1] / amplitudes[0] - (np.cos(3 * np.pi / 16) * np.cos(2 * np.pi / 16))**4) < 1e-12
    installed("compare", "small.toml", *plugins["filtered_solve"], "--with", "systems.solve={use='filtered', passes=0}",
              "--tolerance", 0)


def test_a_mesh_system_sees_its_own_step_once_and_resumes_exactly(installed, plugins):
    scene = ["systems.extra=['drive']", "output.checkpoint_every=2"]
    whole = installed.run(installed.small, *scene, options=plugins["probing"])
    out = installed.run(installed.small, *scene, "time.steps=2", options=plugins["probing"])
    rebuilt = installed.folder / "libprobing.so"
    rebuilt.write_bytes(plugins["probing"][1].read_bytes() + b"\0")
    for _ in ["from the checkpoint", "finished"]:
        resumed = installed("run", "small.toml", "--out", out, "--resume", *settings(scene), "--plugin", rebuilt)
        assert "another build of libprobing.so" in resumed.stderr
        rebuilt.write_bytes(rebuilt.read_bytes() + b"\0")
    assert results(out) == results(whole)
    assert (out / "steps.txt").read_text() == (whole / "steps.txt").read_text() == "0\n1\n2\n3\n4\n"


def test_the_engine_wraps_and_checks_what_a_plugin_moves(installed, plugins):
    scene = [installed.particle_file(x=[1.5], y=[1]), "output.particles_every=4"]
    out = installed.run(installed.small, *scene, "systems.push={use='slide', speed=10}", options=plugins["probing"])
    assert snapshot_contents(snapshot_path(out, 4))["data/4/particles/e/position/x"] == [0]  # 8 + 40 cells of 16
    failed = installed("run", "small.toml", *plugins["probing"], "--set", "systems.push={use='slide', speed=1e200}",
                       status=1)
    assert "at step 0" in failed.stderr and "'e'" in failed.stderr


def test_a_plugins_faults_are_named(installed, plugins):
    message = installed("run", "small.toml", *plugins["probing"], "--set", "systems.extra=['peek']", status=1).stderr
    assert "'peek' reads 'velocity', which it did not declare" in message
    for plugin, message in [
        (plugins["old"][1], "built for interface version 0, but this sparsepic has version 4"),
        ("absent.so", "no such file"), ("small.toml", "--plugin small.toml"),
        (ROOT / "examples/drag/drag.cpp", "this is the source"),
    ]:
        assert message in installed("check", "small.toml", "--plugin", plugin, status=2).stderr


def test_a_plugin_removes_and_creates_particles_inside_the_pass(installed, plugins):
    scene = ["systems.extra=['split']", "species.f={weight=0.003, mean_density=0}", "output.particles_every=4"]
    assert installed("graph", "small.toml", *plugins["probing"], *settings(scene)).stdout.count("pass:") == 1
    out = installed.run(installed.small, *scene, options=plugins["probing"])
    history, fast = read_history(out), np.sum(particles(out, 0)["momentum/z"] >= 1)
    assert fast > 100 and np.allclose(history["split"], [0, *[0.006 * fast] * 4], rtol=1e-14)
    assert np.allclose(history["charge"], -6, rtol=1e-13) and history["particles"][-1] == 1000 + fast
    assert len(set(particles(out, 4, "f")["position/x"])) == 2 * fast


def test_the_cathode_replaces_the_net_current_and_resumes_exactly(installed, plugins):
    scene = ["systems.extra=[{use='cathode', species='e', temperature=1}]", *walls(axes="x"), "time.steps=30",
             "walls.x_low.potential=2", "species.i={particles=1000, charge=1, mass=50, thermal_speed=0.2}",
             "output.checkpoint_every=10"]
    whole = installed.run(installed.small, *scene, options=plugins["cathode"])
    for ranks in [1, 2]:
        out = installed.run(installed.small, *scene, "time.steps=20", options=plugins["cathode"])
        installed("run", "small.toml", "--out", out, "--resume", *settings(scene), *plugins["cathode"], ranks=ranks)
        assert ranks > 1 or results(out) == results(whole)
        history = read_history(out)
        net = np.maximum.accumulate(history["e_absorbed_x_low"] - history["i_absorbed_x_low"])
        assert net[-1] > 1 and np.allclose(history["e_created"][1:], net[:-1], rtol=1e-12)
        assert_balanced(history, "e", 0.006)


@pytest.mark.parametrize("changes, feature", [
    (walls(), "walls"), (["mesh.level=[4, 3]"], "a level per axis"), (["domain.length=[3]"], "one dimension"),
    (["domain.origin=[1, 0]"], "an origin"), (["units.system=si", "species.e.mean_density=1e3"], "SI units"),
    (["sources.s={species='e', rate=1}"], "created or removed"),
    (["systems.extra=['split']", "species.f={weight=1, mean_density=0}"], "created or removed"),
])
def test_a_plugin_that_declares_nothing_is_refused_by_name_in_a_device(installed, plugins, changes, feature):
    message = installed("check", "small.toml", *plugins["filtered_solve"], *plugins["probing"],
                        *settings(["systems.solve=filtered", *changes]), status=2).stderr
    assert "the system 'filtered'" in message and feature in message
