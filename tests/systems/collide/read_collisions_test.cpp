#include <doctest/doctest.h>

#include "tests/support/temp_folder.hpp"
#include "tests/systems/collide/collision_scenes.hpp"

namespace sparsepic::testing {
namespace {

std::string with_process(const std::string& keys, const std::string& species = "e") {
  return "collisions." + species + ".processes=[{" + keys + "}]";
}
const std::string plain_elastic = with_process("kind='elastic', cross_section=1e-20");

TEST_CASE("built-in argon picks its set by species, and gives the gas its mass") {
  const Collisions read = collisions_of(
      {"gases.Ar={pressure='10*(1 + x)', kelvin=350}",
       "collisions.more={species='e', processes=[{kind='excitation', threshold=1, cross_section=1e-22}]}",
       "collisions.e={builtin='argon', ions='ions'}", "collisions.ions.builtin=argon"});
  CHECK(is_near(read.gases.at(0).mass, 6.6335e-26, 1e-5));
  CHECK(is_near(Evaluator(read.gases[0].density)({2, 0, 0, 0}), 30 / (1.380649e-23 * 350)));
  std::string names;
  for (const std::vector<Process>& processes : read.by_species)
    for (const Process& process : processes) names += process.name + " ";
  CHECK(names == "Ar_excitation_1 Ar_elastic Ar_excitation_2 Ar_ionization Ar_elastic Ar_backscatter ");
  CHECK(read.by_species.size() == 3);
  CHECK(read.by_species[0][3].product == 1U);
  CHECK(read.by_species[0][3].opal_width == 10);
  CHECK(read.checksums.empty());
  CHECK(collisions_of({"collisions.e={builtin='argon', ions='ions', sharing='equal'}"})
            .by_species[0][2]
            .opal_width == 0);
}

TEST_CASE("processes are read from expressions, for several gases") {
  const Collisions read =
      collisions_of({"constants={energy=3, slope=1e-19}",
                     "gases.'Reid gas'={density='energy*1e20', kelvin=0, mass='4*amu'}",
                     "collisions.e={gas='Reid gas', ions='ions', negative_ions='anions', processes=["
                     "{kind='ionization', threshold=0.2, cross_section='slope*(energy - 0.2)', sharing=7},"
                     "{kind='attachment', cross_section=2e-22}]}",
                     "collisions.ions={gas='Ar', processes=[{kind='backscatter', "
                     "cross_section='1e-20*energy', frame='lab'}]}"});
  CHECK(read.gases[1].density.value() == 3e20);
  const Process &ramp = read.by_species[0].at(0), &attachment = read.by_species[0].at(1);
  CHECK(is_sound(ramp));
  CHECK(ramp.name == "Reid_gas_ionization");
  CHECK(ramp.gas == 1);
  CHECK(ramp.opal_width == 7);
  CHECK(is_near(ramp.cross_section(1.2), 1e-19));
  CHECK(attachment.product == 2U);
  CHECK(attachment.cross_section(0) == 2e-22);
  CHECK(is_near(read.by_species[1].at(0).cross_section(3), 6e-20));
}

TEST_CASE("a table's checksum follows its meaning, and its energies may be the laboratory's") {
  const TempFolder folder;
  const auto read = [&](const char* text, const std::string& more = "") {
    return collisions_of(
        {with_process("kind='elastic', file='" + folder.write("t.csv", text).string() + "'" + more, "ions")});
  };
  const char* text = "0,1e-20\n8,5e-20\n";
  CHECK(read(text).checksums.at(0).first == "ions");
  CHECK(read(text).checksums == read("E;sigma\r\n0,0;1E-20\r\n8;5E-20").checksums);
  CHECK(read(text).checksums != read("0,1e-20\n8,6e-20\n").checksums);
  CHECK(is_near(read(text).by_species[1][0].cross_section(2), 2e-20));
  CHECK(is_near(read(text, ", frame='lab'").by_species[1][0].cross_section(2), 3e-20));
  check_input_error([&] { read("ELASTIC\nAr\n1e-5\n-----\n0 1e-20\n-----\n"); }, "is an LXCat file");
}

TEST_CASE("a file of cross sections is found beside the scene, and resolved to its whole path") {
  const TempFolder folder;
  const auto file = folder.write("x.txt", "IONIZATION\nAr\n16\n-----\n16 0\n20 1e-20\n-----\n");
  const Simulation simulation(
      {"domain.length = [1, 1]\nmesh.level = 3\ntime.steps = 1\nspecies.e.particles = 10",
       folder.path() / "scene.toml", gas_scene({"collisions.e={file='x.txt', ions='ions', sharing=9}"})},
      builtin_registry(), supported_isas().back());
  CHECK(mentions(simulation.blueprint().resolved_scene(), file.string()));
  CHECK(simulation.scene().find<Collisions>()->by_species[0].at(0).opal_width == 9);
}

TEST_CASE("faults in gases and collisions are named, once each") {
  const std::string argon = "collisions.e={builtin='argon', ions='ions'}";
  const std::vector<std::pair<Overrides, std::string>> cases{
      {{argon, "gases.Ar={kelvin=300}"}, "exactly one of 'pressure'"},
      {{argon, "gases.Ar.kelvin=0"}, "at 0 K"},
      {{argon, "gases.Ar.mass=39.948"}, "\"39.948*amu\""},
      {{argon, "gases.Ar.density=1e20*(x - 1)"}, "gases.Ar.density: is negative at"},
      {{plain_elastic, "gases.Ar={density=1e20, kelvin=300}"}, "needs the 'mass'"},
      {{argon, "gases={}"}, "needs a gas"},
      {{argon, "gases.He={density=1, kelvin=0}"}, "needs 'gas'"},
      {{argon, "collisions.e.gas=ar"}, "there is no gas 'ar'"},
      {{"collisions.electron.builtin=argon"}, "there is no species 'electron'"},
      {{"collisions.builtin=argon"}, "belongs under a name"},
      {{"collisions.e={}"}, "exactly one of 'builtin'"},
      {{"collisions.e.builtin=argon"}, "needs the species that this makes"},
      {{"collisions.anions.builtin=argon"}, "is for electrons, and for ions"},
      {{argon, "collisions.e.ions=anions"}, "conserves charge"},
      {{argon, "collisions.e.ions=e"}, "is an electron"},
      {{argon, "species.ions.particles=0"}, "needs a 'weight'"},
      {{argon, "collisions.e.target=Ar"}, "has no 'file'"},
      {{argon, "collisions.e.sharing=opal"}, "give its width"},
      {{"collisions.e.file=absent.txt"}, "absent.txt"},
      {{with_process("kind='elastik', cross_section=1e-20")}, "did you mean 'elastic'"},
      {{with_process("kind='elastic'")}, "exactly one of 'file' and 'cross_section'"},
      {{with_process("kind='elastic', cross_section=1e-20, threshold=1")}, "lose no energy"},
      {{with_process("kind='elastic', cross_section='1e-20*x'")}, "unknown name 'x'"},
      {{with_process("kind='elastic', cross_section=6e-16")}, "square centimetres"},
      {{with_process("kind='elastic', cross_section='1e-20*sqrt(energy - 1)'")}, "is not finite at 1e-06 eV"},
      {{with_process("kind='excitation', cross_section='1e-20*(energy - 2)'")}, "threshold: is missing"},
      {{with_process("kind='excitation', threshold=1, cross_section='1e-20*(energy - 2)'")},
       "is negative at 1"},
      {{with_process("kind='excitation', threshold='2*q_e', cross_section=1e-20")}, "joules"},
      {{with_process("kind='attachment', cross_section=1e-20", "ions")}, "attachment is for electrons"}};
  for (const auto& entry : cases) {
    const std::string message = scene_error(gas_scene(entry.first));
    CAPTURE(entry.second);
    CAPTURE(message);
    CHECK(mentions(message, entry.second));
    CHECK(!mentions(message, "\n"));
  }
  CHECK(mentions(scene_error({"gases.Ar.pressure=1"}), "must be in SI units"));
}

TEST_CASE("doubtful gases and collisions bring a warning") {
  const auto warns = [](const Overrides& changes, const char* part) {
    return any_mentions(make_simulation(gas_scene(changes))->blueprint().warnings(), part);
  };
  CHECK(!warns({plain_elastic}, "gases."));
  CHECK(warns({}, "no table under [collisions] uses it"));
  CHECK(make_simulation(gas_scene({}))->scene().find<Collisions>() == nullptr);
  CHECK(warns({plain_elastic, "gases.Ar.kelvin=0.026"}, "if it is in eV"));
  CHECK(warns({plain_elastic, "collisions.e.ions=ions"}, "there is no ionization"));
  CHECK(warns({plain_elastic, "collisions.again={species='e', builtin='argon', ions='ions'}"},
              "the two add up"));
  CHECK(
      warns({"collisions.e={builtin='argon', ions='ions'}", "species.ions.mass=m_p"}, "molecule breaks up"));
  CHECK(warns({with_process("kind='attachment', cross_section=1e-40")}, "three-body"));
  CHECK(warns({with_process("kind='elastic', cross_section='1e-20*energy'"), "constants.energy=1"},
              "is the variable"));
}

}  // namespace
}  // namespace sparsepic::testing
