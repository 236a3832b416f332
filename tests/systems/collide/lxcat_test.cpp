#include <doctest/doctest.h>

#include <array>
#include <random>
#include <regex>

#include "systems/collide/input/lxcat_set.hpp"
#include "tests/support/temp_folder.hpp"
#include "tests/systems/collide/collision_scenes.hpp"

namespace sparsepic::testing {
namespace {

// Made-up gases, in the layouts that LXCat has used.
const std::string download = R"(A made-up download
1st line
-----------
2 remarks follow
DATABASE:    First database
EFFECTIVE
Aa
 1.0e-4 / mass ratio
COMMENT: the sum, of all
-----------
 0.0 4.0e-20
 20.0 4.0e-20
-----------

EXCITATION
Aa <-> Aa*
 5.0e+0  3.0e+0
SPECIES: e / Aa
COLUMNS: Energy (eV) | Cross section (m2)
-----------
 4.99 1.0e-20
 10.0 1.0e-20
 10.0 2.0e-20
-----------
IONIZATION
Aa -> Aa^+
 12.0
-----------
 12.0 0.0
 20.0 4.0e-20
 16.0 2.0e-20
-----------
ATTACHMENT
Bb => B^- + B
-----------
 1.0 0.0
 2.0 1.5e-22
-----------
SPECIES: Aa^+ / Aa
PROCESS: Aa+ + Aa -> , Backscat
PARAM.:  Mi = 5.5, Mi/M = 1, complete set
-----------
 0.0 4.0e-19
 8.0 2.0e-19
-----------
SPECIES: Aa^+ / Aa
PROCESS: Aa+ + Aa -> , Isotropic
-----------
 0.0 1.0e-19
-----------
DATABASE:    Second database
ELASTIC
Aa
 1.0e-4
-----------
 0.0 7.0e-20
-----------
)";

const LxcatChoice first_set{true, "Aa", 1e-4, {}, "first"}, ion_set{false, "gas", 1};

std::vector<Process> lxcat_processes(const std::string& text, const LxcatChoice& choice, Notes& notes) {
  static const TempFolder folder;
  return read_lxcat(folder.write("x.txt", text), choice, notes);
}

std::string download_with(const std::string& from, const std::string& to) {
  std::string text = download;
  return text.replace(text.find(from), from.size(), to);
}

void check_download_refused(const std::string& text, const std::string& expected,
                            const LxcatChoice& choice = first_set) {
  Notes notes;
  check_input_error([&] { lxcat_processes(text, choice, notes); }, expected);
}

TEST_CASE("LXCat: the inelastic processes are taken from an effective cross section") {
  Notes notes;
  const std::vector<Process> set = lxcat_processes(download, first_set, notes);
  REQUIRE(set.size() == 3);
  for (const auto [energy, area] :
       {std::array{0., 4.}, {4.995, 4}, {5, 3}, {9.99, 3}, {10, 2}, {12, 2}, {14, 1}, {18, 0}, {100, 0}})
    CHECK(is_near(set[0].cross_section(energy), area * 1e-20));
  CHECK(set[1].threshold == 5);
  CHECK(set[2].kind == CollisionKind::ionization);
  CHECK(set[2].origin == "x.txt:25: IONIZATION Aa -> Aa^+");
  CHECK(notes.size() == 3);
  for (const char* part : {"x.txt:15: block 'EXCITATION Aa <-> Aa*': the reverse process",
                           "x.txt:31: the energy falls from 20 to 16", "the elastic one is zero"})
    CHECK(any_mentions(notes, part));

  const std::vector<Process> crossing =
      lxcat_processes(download_with(" 16.0 2.0e-20\n", ""), first_set, notes);
  CHECK(is_near(crossing[0].cross_section(14), 1e-20));
  CHECK(crossing[0].cross_section(16.1) == 0);
  const std::vector<Process> both =
      lxcat_processes(download_with("DATABASE:    Second database", ""), first_set, notes);
  REQUIRE(both.size() == 3);
  CHECK(both[2].cross_section(14) == 7e-20);
}

TEST_CASE("LXCat: a set is chosen by species, target and database") {
  Notes notes;
  const std::vector<Process> ions = lxcat_processes(download, ion_set, notes);
  REQUIRE(ions.size() == 2);
  CHECK(ions[0].kind == CollisionKind::backscatter);
  CHECK(is_near(ions[0].cross_section(4), 3e-19));
  CHECK(ions[1].kind == CollisionKind::elastic);
  CHECK(notes.empty());
  CHECK(lxcat_processes(download, {true, "Aa", 1e-4, "bb"}, notes).at(0).kind == CollisionKind::attachment);
  CHECK(any_mentions(notes, "no ELASTIC or EFFECTIVE block"));
  CHECK(lxcat_processes(download, {true, "Aa", 2e-4, {}, "Second"}, notes).size() == 1);
  CHECK(any_mentions(notes, "mass ratio of 0.0001"));

  check_download_refused(download, R"(set target to one of "Aa" (line 6), "Bb" (line 33))", {true, "gas", 1});
  check_download_refused(download, "has no target 'Cc'", {true, "Aa", 1, "Cc"});
  check_download_refused(download, R"(set database to one of "First database" (line 6), "Second)",
                         {true, "Aa", 1});
  check_download_refused(download, "more than one database 'base'", {true, "Aa", 1, {}, "base"});
  check_download_refused(download_with("Aa^+ / Aa", "Aa2^+ / Aa"), "set projectile to one of", ion_set);
  check_download_refused(download.substr(0, download.find("SPECIES: Aa^+")), "is for electrons", ion_set);
  check_download_refused(download + download, "repeats the block of line 6");
}

TEST_CASE("LXCat: a file is the same however it was saved") {
  const auto changed = [](const std::string& text, const char* from, const char* to) {
    return std::regex_replace(text, std::regex(from), to);
  };
  const std::string tabs = changed(download, "\n ([0-9.]+) ([0-9])", "\n$1\t$2");
  const std::string commas = changed(tabs, "([0-9])\\.", "$1,");
  Notes notes;
  const std::vector<Process> expected = lxcat_processes(download, first_set, notes);
  for (const std::string& text :
       {"\uFEFF" + changed(download, "\n", " \r\n"), changed(download, "\n", "\r"),
        changed(download, "\n", "\n\n"), changed(changed(download, "e-", "E\u2212"), " ", "\u00A0"), commas,
        changed(download, "\n", ",\n"), changed(tabs, "[^\n]+", "\"$&\""),
        changed(changed(tabs, "\t", ","), "\n", ",,\n"), changed(changed(commas, "\t", ";"), "\n", ";\n"),
        changed(changed(commas, "[^\t\n]+", "\"$&\""), "\t", ",")}) {
    CAPTURE(text);
    const std::vector<Process> set = lxcat_processes(text, first_set, notes);
    REQUIRE(set.size() == expected.size());
    for (std::size_t p = 0; p < set.size(); ++p) {
      CHECK(set[p].threshold == expected[p].threshold);
      CHECK(set[p].cross_section.energy == expected[p].cross_section.energy);
      CHECK(set[p].cross_section.area == expected[p].cross_section.area);
    }
    CHECK(lxcat_processes(text, ion_set, notes).size() == 2);
  }
}

TEST_CASE("LXCat: a damaged or unusable block is named") {
  check_download_refused("0 1e-20\n", "holds no LXCat block");
  check_download_refused(download.substr(0, download.size() - 12),
                         "ends inside the block 'ELASTIC Aa' of line 52");
  check_download_refused(download_with("IONIZATION", "Ionisation"),
                         "x.txt:29: this table belongs to no block");
  check_download_refused(download_with("Aa -> Aa^+\n", ""),
                         "x.txt:26: the block 'IONIZATION' of line 25 needs the name");
  check_download_refused(download_with(" 12.0\n", ""), "needs its threshold here");
  check_download_refused(download_with(" 12.0\n", " 1.9e-18\n"), "joules");
  check_download_refused(download_with(" 12.0 0.0", " 12.0 0.0 1.0"),
                         "x.txt:29: expected an energy and a cross section");
  check_download_refused(download_with(" 12.0 0.0", " 12.0 nan"), "x.txt:29: column 'cross section'");
  check_download_refused(download_with("-----------\nIONIZATION", "IONIZATION"),
                         "the dashes that end the block 'EXCITATION");
  check_download_refused(download_with("(m2)", "(cm2)"), "other units");
  check_download_refused(download_with(" 5.0e+0", "-5.0e+0"),
                         "x.txt:15: block 'EXCITATION Aa <-> Aa*': cannot be used");
  check_download_refused(download_with("EXCITATION", "ROTATION"), "rotational");
  check_download_refused(download_with("EXCITATION", "VIBRATION"), "an electron's block starts with");
  check_download_refused(download_with("Isotropic", "Mobility"), "ends in Isotropic or Backscat", ion_set);
  Notes notes;
  CHECK(lxcat_processes(download_with("ATTACHMENT", "ROTATION"), first_set, notes).size() == 3);
}

TEST_CASE("LXCat: a damaged block stops only the scenes that choose its gas") {
  Notes notes;
  const std::vector<Process> expected = lxcat_processes(download, first_set, notes);
  for (const auto& [block, fault] : std::vector<std::array<std::string, 2>>{
           {"EXCITATION\nCc -> Cc*\nSPECIES: e / Cc\n-----\n5 0\n-----\n", "needs its threshold here"},
           {"EXCITATION\nCc -> Cc*\n-----\n5 0\n-----\n", "needs its threshold here"},
           {"ELASTIC\nCc\nsmall\n-----\n5 0\n-----\n", "needs its mass ratio here"},
           {"ELASTIC\nSPECIES: e / Cc\n-----\n5 0\n-----\n", "needs the name of its gas"},
           {"ATTACHMENT\nCc\n", "has no table"},
           {"ATTACHMENT\nCc\n5 0\n-----\n", "the dashes that end"},
           {"ATTACHMENT\nCc\n-----\n5 0\n", "the dashes that end"},
           {"ATTACHMENT\nCc\n-----\n-----\n", "is empty"},
           {"ATTACHMENT\nCc\n-----\n5 0 1\n6 0\n-----\n", "expected an energy"},
           {"ATTACHMENT\nCc\n-----\n5 -1e-20\n6 nan\n-----\n", "is negative"},
           {"ATTACHMENT\nCc\n-----\n5,5 0\n6.5 0\n-----\n", "mix decimal marks"},
           {"ATTACHMENT\nCc\n-----\n# E (eV) sigma (cm2)\n5 0\n-----\n", "other units"},
           {"ATTACHMENT\nCc\n# E (keV) sigma (m2)\n-----\n5 0\n-----\n", "other units"},
           {"VIBRATION\nCc -> Cc(v=1)\n0.3\n-----\n5 0\n-----\n", "belongs to no block"}}) {
    const std::string text = download_with("IONIZATION", block + "IONIZATION");
    CAPTURE(text);
    const std::vector<Process> set = lxcat_processes(text, first_set, notes);
    REQUIRE(set.size() == expected.size());
    for (std::size_t p = 0; p < set.size(); ++p)
      CHECK(set[p].cross_section.area == expected[p].cross_section.area);
    check_download_refused(text, fault, {true, "Cc", 1});
  }
  check_download_refused(download + "-----\n5 0\n-----\n", "belongs to no block");
}

TEST_CASE("LXCat: a block may lack its mass ratio, or give its threshold in a remark") {
  Notes notes;
  CHECK(lxcat_processes(download_with(" 1.0e-4 / mass ratio\n", ""), first_set, notes).size() == 3);
  CHECK(lxcat_processes(download_with(" 12.0\n", "PARAM.:  E = 11.5 eV, complete set\n"), first_set, notes)
            .at(2)
            .threshold == 11.5);
}

TEST_CASE("LXCat: nothing attaches below a table's first row, unless that is at a thermal energy") {
  const auto attachment = [](const std::string& start, Notes& notes) {
    return lxcat_processes("ATTACHMENT\nBb\n" + start + " 1e-22\n12 0\n-----\n", {true, "Bb", 1}, notes)
        .at(0)
        .cross_section;
  };
  Notes notes;
  const CrossSection stated = attachment("PARAM.:  E = 9 eV\n-----\n9", notes);
  CHECK((stated(8.99) == 0 && stated(9) == 1e-22));
  CHECK(attachment("PARAM.:  E = 0.05 eV\n-----\n0.05", notes)(0.04) == 0);
  CHECK(attachment("PARAM.:  E = 0 eV\n-----\n0.01", notes)(0) == 1e-22);
  CHECK(!any_mentions(notes, "first"));
  for (const char* start : {"-----\n9", "PARAM.:  E = 0 eV\n-----\n9"})
    CHECK(attachment(start, notes)(8.99) == 0);
  CHECK(any_mentions(notes, "counts as zero below its first row, at 9 eV"));
}

TEST_CASE("LXCat: a mutated file gives sound processes or an InputError") {
  const std::array<std::string, 20> pieces{"\n",       "-----\n",   "ELASTIC\n", "EFFECTIVE\n", "SPECIES:",
                                           "PROCESS:", "DATABASE:", "/",         "<->",         "->",
                                           "\"",       ",",         "-",         "e308",        "1e-320",
                                           "nan",      "\xFF",      {"\0", 1},   "9",           "Mi/M = "};
  std::mt19937 random(7);
  int loaded = 0, refused = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string text = download;
    for (std::size_t edits = 1 + random() % 3; edits > 0; --edits) {
      const std::size_t at = random() % (text.size() + 1), length = random() % 30,
                        from = random() % (text.size() + 1);
      switch (random() % 4) {
        case 0:
          text.erase(at, length);
          break;
        case 1:
          text.insert(at, pieces[random() % pieces.size()]);
          break;
        case 2:
          text.insert(at, text.substr(from, 4 * length));
          break;
        default:
          text.replace(at, 1, 1, static_cast<char>(random()));
      }
    }
    CAPTURE(text);
    try {
      Notes notes;
      const std::vector<Process> set = lxcat_processes(text, round % 4 == 0 ? ion_set : first_set, notes);
      CHECK((!set.empty() && std::ranges::all_of(set, is_sound)));
      ++loaded;
    } catch (const InputError& error) {
      CHECK(mentions(error.what(), "x.txt"));
      ++refused;
    }
  }
  CHECK(loaded > 300);
  CHECK(refused > 300);
}

}  // namespace
}  // namespace sparsepic::testing
