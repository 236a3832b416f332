"""What a plug-in declares decides what it gets, and what the particles feel."""
import numpy as np
import pytest
from devices import walls
from driver import read_history, settings, shell

SOURCE = """\
#include <sparsepic/device.hpp>
#include <sparsepic/plugin.hpp>
using namespace sparsepic;
using namespace sparsepic::components;

void add_field(Setup& setup, const Access& access, const Column& column, int axis, double value, bool adds) {
  setup.add_particle_task(std::string(column.name), access, [=](const Chunk& chunk) {
    for (double& own : chunk.write(column, axis)) own = (adds ? own : 0) + value;
  });
}
void write_fields(Setup& setup) {
  add_field(setup, Access().writes(magnetic, 2), magnetic, 2, 1, false);
  add_field(setup, Access().writes(electric, 2), electric, 2, 0.5, false);
}
void update_fields(Setup& setup) {
  add_field(setup, Access().updates(magnetic), magnetic, 2, 1, true);
  add_field(setup, Access().updates(electric, 2), electric, 2, 0.5, true);
}
void watch(Setup& setup) {
  const Tally seen = setup.add_tally(0, "seen");
  const Access access = Access().reads_before_events(position);
  setup.add_particle_task("", access, [=](const Chunk& chunk) {
    for (std::size_t i = 0; i < chunk.count; ++i)
      if (chunk.read(position, 0)[i] < 0) chunk.tally(seen, i);
  });
  setup.add_history_column("seen", {}, [=](const Context& context) { return context.total(seen); });
  setup.add_history_sum("beyond", access, [](const Chunk& chunk) {
    return double(std::ranges::count_if(chunk.read(position, 0), [](double x) { return x < 0; }));
  });
  setup.add_history_sum("all", access, [](const Chunk& chunk) { return double(chunk.count); });
}
void sweep(Setup& setup) {
  const Tally swept = setup.add_tally(0, "swept");
  setup.add_particle_task("", Access().removes_particles(), [=](const Chunk& chunk) {
    for (std::size_t i = 0; i < chunk.count; ++i) chunk.remove(i, swept);
  });
}
void read_device(Setup& setup) {
  const Expression& potential = setup.scene.find<Surfaces>()->all[1].potential;
  const Process& process = setup.scene.find<Collisions>()->by_species[0][0];
  setup.add_history_column("drive", {}, [&](const Context& context) {
    return Evaluator(potential)({0, 0.5, 0, context.clock().time()});
  });
  setup.add_history_column("area", {}, [&](const Context&) { return process.cross_section(4); });
  const bool declares = setup.options.get("declares", "true").flag();
  setup.add_history_column("ranks", declares ? Access().communicates() : Access(), [](const Context& context) {
    double count = 1;
    context.sum_over_ranks({&count, 1});
    return count;
  });
}
void split(Setup& setup) {
  const Tally halved = setup.add_tally(0, "halved");
  setup.add_particle_task("", Access().reads(position).reads(velocity).removes_particles().creates_particles(),
                          [=](const Chunk& chunk) {
    for (std::size_t i = 0; i < chunk.count; ++i) {
      if (chunk.ids()[i] >= 100) continue;  // all are on the first rank
      Newborn part{0, {chunk.read(position, 0)[i], chunk.read(position, 1)[i]}, {}};
      for (int axis = 0; axis < 3; ++axis) part.velocity[axis] = chunk.read(velocity, axis)[i];
      for (const double share : {0.25, 0.75}) {
        part.weight = share * chunk.weight_of(i);
        chunk.create(part);
      }
      chunk.remove(i, halved);
    }
  });
}
void count_impacts(Setup& setup) {
  const Tally struck = setup.add_tally(0, "struck");
  const int wall = setup.scene.find<Surfaces>()->named("x_high");
  setup.add_task("", Access().reads_if_present(impacts), [=](const Context& context) {
    for (const Impact& impact : context.read(impacts))
      if (impact.surface == wall && impact.normal[0] == -1) context.add_to(struck, impact.weight * impact.energy);
  });
  setup.add_history_column("struck", {}, [=](const Context& context) { return context.total(struck); });
}
void coast(Setup& setup) { setup.add_particle_task("", Access().updates(velocity), [](const Chunk&) {}); }

SPARSEPIC_PLUGIN(registry) {
  const auto add = [&](const char* phase, const char* name, void (*install)(Setup&)) {
    registry.add({.phase = phase, .name = name, .summary = "", .install = install, .methods = {Method::sgct},
                  .features = with_devices | with_subcycling});
  };
  add("external", "map", write_fields);
  add("extra", "writer", write_fields);
  add("extra", "updater", update_fields);
  add("extra", "watch", watch);
  add("extra", "sweep", sweep);
  add("extra", "device", read_device);
  add("extra", "split", split);
  add("extra", "impacts", count_impacts);
  add("push", "coast", coast);
  registry.add({"extra", "picky", "", [](Setup&) { throw InputError("picky refuses"); }, {Method::sgct}});
}
"""
SCENE = ["species.e={particles=500, thermal_speed=0.3, drift=[1, 0, 0]}", "time.steps=12",
         "output={profiles_every=12, average=4}"]


@pytest.fixture(scope="module")
def plugin(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    (folder / "access.cpp").write_text(SOURCE)
    (folder / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.21)\nproject(access LANGUAGES CXX)\n"
        "find_package(sparsepic REQUIRED)\nsparsepic_add_plugin(access access.cpp)\n")
    shell("cmake", "-S", folder, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    shell("cmake", "--build", folder / "build")
    return ["--plugin", folder / "build/libaccess.so"]


@pytest.mark.parametrize("more", [[], ["domain.length=[3]"], ["species.e.every=3"], ["systems.chain=false"]])
@pytest.mark.parametrize("choice, own, whole", [
    ("systems.external=map", "{}", "{magnetic=[0, 0, 1], electric=[0, 0, 0.5]}"),
    ("systems.extra=['writer']", "{magnetic=[0.3, 0, 2]}", "{magnetic=[0.3, 0, 3], electric=[0, 0, 0.5]}"),
    ("systems.extra=['writer']", "{magnetic=[0, 0, 'x'], electric=[0, 0, 1]}",
     "{magnetic=[0, 0, 'x + 1'], electric=[0, 0, 1.5]}"),
    ("systems.extra=['updater']", "{magnetic=[0, 0.3, 0]}", "{magnetic=[0, 0.3, 1], electric=[0, 0, 0.5]}"),
])
def test_a_plugins_fields_act_as_the_scenes_do(installed, plugin, choice, own, whole, more):
    mapped = installed.run(installed.small, *SCENE, *more, choice, f"external={own}", options=plugin)
    given = installed.run(installed.small, *SCENE, *more, f"external={whole}")
    for name in ["history.csv", "profiles/x_000012.csv"]:
        found, expected = (np.loadtxt(out / name, delimiter=",", skiprows=1) for out in (mapped, given))
        assert np.allclose(found, expected, rtol=1e-9, atol=1e-11), name


@pytest.mark.parametrize("method, ending", [("hsg", "no other system for 'extra' does; change mesh.method"),
                                            ("sgct", "picky refuses")])
def test_a_system_that_cannot_serve_gives_one_whole_reason(installed, plugin, method, ending):
    changes = settings([f"mesh.method={method}", "systems.extra=[{use='picky', rate=1}]"])
    said = installed("check", "small.toml", *plugin, *changes, status=2).stderr.strip()
    assert said.endswith(ending) and "unknown" not in said


def test_a_push_that_cannot_use_them_says_so(installed, plugin):
    def check(push, status):
        changes = ["systems.external=map", f"systems.push={push}"]
        return installed("check", "small.toml", *plugin, *settings(changes), status=status).stderr

    assert "a system writes 'magnetic'" in check("exact", 2)
    assert "writes 'magnetic' along z, but the push does not read it" in check("coast", 0)
    assert "warning" not in check("boris", 0)


@pytest.mark.parametrize("change, warns", [
    ("systems.extra=['updater']", True), ("external.magnetic=[0, 0, 'x']", False)])
def test_centred_momenta_say_that_they_lack_a_plugins_field(installed, plugin, change, warns):
    changes = settings([change, "output={particles_every=1, momenta='centred'}"])
    assert ("that a plug-in adds" in installed("check", "small.toml", *plugin, *changes).stderr) == warns


@pytest.mark.parametrize("output", ["{}", "{particles_every=1}", "{profiles_every=1}"])
def test_the_walls_come_before_a_plugins_event_whatever_is_written(installed, plugin, output):
    out = installed.run(installed.small, *walls("", "x"), "species.e={weight=1, mean_density=10, drift=[-100, 0, 0]}",
                        "systems={solve='none', extra=['sweep']}", f"output={output}", options=plugin)
    assert read_history(out)["e_absorbed_x_low"][-1] == 60


@pytest.mark.parametrize("every", [1, 4])
def test_a_reader_before_the_events_sees_each_particle_that_a_wall_will_take(installed, plugin, every):
    out = installed.run(installed.small, *walls("", "x"), "time.steps=12", "systems.extra=['watch']",
                        f"species.e={{weight=1, mean_density=100, drift=[-1, 0, 0], every={every}}}",
                        "systems.solve=none", options=plugin)
    history = read_history(out)
    assert history["e_absorbed_x_low"][-1] > 200
    assert np.array_equal(history["seen"], history["e_absorbed_x_low"])
    assert np.array_equal(history["beyond"][:-1], np.diff(history["e_absorbed_x_low"]))
    assert np.array_equal(history["all"], history["e_particles"])


def test_a_plugin_reaches_the_walls_the_cross_sections_and_the_other_ranks(installed, plugin):
    scene = ["units.system=si", "time.dt=1e-9", *walls("", "x"), "walls.x_high.potential='4e9*t*y'",
             "gases.g={density=1, kelvin=300, mass='4*amu'}",
             "collisions.e.processes=[{kind='elastic', cross_section='1e-20*(1 + energy)/(1 + energy/4)'}]"]
    history = read_history(installed.run(installed.small, *scene, "systems.extra=['device']", options=plugin, ranks=2))
    assert np.allclose(history["drive"], 2 * history["step"]) and np.all(history["ranks"] == 2)
    assert np.allclose(history["area"], 2.5e-20, rtol=1e-4, atol=0)
    changes = settings([*scene, "systems.extra=[{use='device', declares=false}]"])
    assert "without declaring communicates()" in installed("run", "small.toml", *plugin, *changes, status=1).stderr


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("more", [[], ["systems.shortcuts=false"], ["species.e.every=3"]])
def test_particles_that_are_split_into_unequal_weights_make_the_same_plasma(installed, plugin, ranks, more):
    scene = [*SCENE, *more, "output.species=true", "output.checkpoint_every=6"]
    whole = read_history(installed.run(installed.small, *scene))
    out = installed.run(installed.small, *scene, "systems.extra=['split']", "time.steps=6", options=plugin, ranks=ranks)
    installed("run", installed.small, "--out", out, "--resume", *plugin,
              *settings([*scene, "systems.extra=['split']"]), ranks=ranks)
    split = read_history(out)
    assert split["e_particles"][-1] == 600 and np.isclose(split["e_created"][-1], whole["e_number"][0] / 5, rtol=1e-13)
    for name in ["e_number", "charge", "field_energy"]:
        assert np.allclose(split[name], whole[name], rtol=1e-10), name
    # A slow species is split before the row of step 1 is summed, and the halves join after it.
    assert np.allclose(split["kinetic_energy"][2:], whole["kinetic_energy"][2:], rtol=1e-10)


@pytest.mark.parametrize("ranks, every", [(1, 1), (2, 3)])
def test_a_plugin_reads_the_table_of_impacts(installed, plugin, ranks, every):
    history = read_history(installed.run(installed.small, *SCENE, *walls(axes="x"), f"species.e.every={every}",
                                         "systems.extra=['impacts']", options=plugin, ranks=ranks))
    assert history["struck"][-1] > 0 and np.allclose(history["struck"], history["e_energy_x_high"], rtol=1e-12)
