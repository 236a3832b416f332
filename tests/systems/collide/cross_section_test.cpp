#include "systems/collide/input/cross_section.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <random>

#include "systems/collide/input/argon.hpp"
#include "systems/collide/input/two_columns.hpp"
#include "systems/collide/rate_table.hpp"
#include "tests/support/temp_folder.hpp"
#include "tests/systems/collide/collision_scenes.hpp"

namespace sparsepic::testing {
namespace {

Process table_process(std::string_view text, Notes& notes, double threshold = 0) {
  Process process;
  process.kind = threshold > 0 ? CollisionKind::excitation : CollisionKind::elastic;
  process.threshold = threshold;
  set_table(process, read_two_columns(TempFolder().write("t.csv", text), notes), 1, "t.csv", notes);
  return process;
}

TEST_CASE("a cross section is linear between rows, flat beyond them, and steps at a repeated energy") {
  const CrossSection table{{1, 3, 3, 5}, {2, 4, 10, 0}};
  for (const auto [energy, area] : {std::array{0., 2.}, {1, 2}, {2, 3}, {3, 10}, {4, 5}, {5, 0}, {1e9, 0}})
    CHECK(table(energy) == area);
}

TEST_CASE("a formula is tabulated within 1e-4, through kinks, steps and narrow peaks") {
  const std::vector<std::function<double(double)>> formulas{
      [](double e) { return 1e-19 / std::sqrt(e); },
      [](double e) { return 1e-20 * (0.01 + std::abs(e - 7.3) / (1 + e)); },
      [](double e) { return e < 3.7 ? 1e-20 : 3e-20; },
      [](double e) { return 1e-22 + 1e-20 * std::exp(-std::pow((e - 19.3) / 0.02, 2)); }};
  std::mt19937 random(1);
  std::uniform_real_distribution<double> decade(-6, 6), near_peak(19.2, 19.4);
  for (const auto& formula : formulas) {
    const CrossSection table = tabulate(formula, 0);
    double worst = 0;
    for (int i = 0; i < 20'000; ++i) {
      const double energy = i % 10 == 0 ? near_peak(random) : std::pow(10, decade(random));
      worst = std::max(worst, std::abs(table(energy) / formula(energy) - 1));
    }
    CHECK(worst < 1e-4);
    CHECK(std::isfinite(table(0)));
  }
  check_input_error([] { tabulate([](double e) { return 1e-20 * (2 + std::sin(e)); }, 0); },
                    "varies too quickly");
}

TEST_CASE("built-in argon follows the fits for electrons") {
  // The published formulas in 28-digit arithmetic: eV, then elastic, excitation and ionization in 1e-20 m^2.
  const std::vector<std::array<double, 4>> expected{{0, 6.05, 0, 0},
                                                    {0.01, 4.425328, 0, 0},
                                                    {0.23, 0.08642013, 0, 0},
                                                    {1, 1.10182, 0, 0},
                                                    {11.6, 15.78471, 0.00570297, 0},
                                                    {16, 12.72251, 0.4173259, 0.02663603},
                                                    {30, 5.749266, 1.494968, 1.808998},
                                                    {100, 1.745502, 0.7322256, 2.832447},
                                                    {1000, 0.1515705, 0.170198, 0.8338492}};
  const std::vector<Process> processes = electrons_in_argon();
  REQUIRE(processes.size() == 3);
  for (std::size_t p = 0; p < 3; ++p) {
    CHECK(is_sound(processes[p]));
    for (const auto& row : expected)
      CHECK(is_near(processes[p].cross_section(row[0]), 1e-20 * row[p + 1], 1e-4));
  }
}

TEST_CASE("built-in argon follows Phelps's table for ions") {
  // Phelps database, www.lxcat.net, retrieved on 16 November 2016: eV, Isotropic and Backscat.
  const std::vector<std::array<double, 3>> expected{{0, 1.41394e-17, 1.10459e-17},
                                                    {0.01, 1.39239e-18, 4.93367e-19},
                                                    {1, 2.32451e-19, 4.22679e-19},
                                                    {100, 3.7711e-21, 3.36634e-19}};
  const std::vector<Process> processes = argon_ions_in_argon();
  REQUIRE(processes.size() == 2);
  CHECK(processes[1].kind == CollisionKind::backscatter);
  for (std::size_t p = 0; p < 2; ++p) {
    CHECK(is_sound(processes[p]));
    for (const auto& row : expected) CHECK(is_near(processes[p].cross_section(row[0]), row[p + 1], 1e-4));
  }
}

TEST_CASE("a table of two columns is the same however it was saved") {
  for (const char* text : {
           "0;1.5e-20\n2.5;3e-20\n10;0\n",
           "\uFEFF0,1.5E-20\r\n2.5,3E-20\r\n10,-0\r\n,\r\n",
           "0;1,5e-20\n2,5;3e-20\n10;0",
           "\"0\",\"1,5e-20\"\n\"2,5\",\"3e-20\"\n\"10\",\"0\"\n",
           "  0   1.5e-20 # at rest\n 2.5 \t3e\u221220\n\n10 0\n",
           "Energy (eV)\tCross section (m2)\n0\t1.5e-20\n2.5\t3e-20\n10\t0\n",
           "Energy (eV) Cross section (m^2)\n0 1.5e-20\n2.5 3e-20\n10 0\n",
           "Elastic cross section against energy, from a fit\n\n0,1.5e-20\n2.5,3e-20\n10,0\n",
           "Helium, up to 1 keV\n0,1.5e-20\n2.5,3e-20\n10,0\n",
           "Helium\nEnergie;Querschnitt\n0;1,5e-20\n2,5;3e-20\n10;0\n",
           "# sigma (m2) E (eV)\n1.5e-20 0\n3e-20 2.5\n0 10\n",
           "# up to E = 1 keV\n# sigma in cm2 was converted\n0 1.5e-20\n2.5 3e-20\n10 0\n",
           "# sigma E\n1.5e-20,0\n3e-20,2.5\n0,10\n",
           "sep=;\nσ;error;ε\n1.5e-20;1;0\n3e-20;1;2.5\n0;1;10\n",
           ",energy,cross_section\n0,0,1.5e-20\n1,2.5,3e-20\n2,10,0\n",
           "\"energy\" \"sigma\"\n\"1\" 0 1.5e-20\n\"2\" 2.5 3e-20\n\"3\" 10 0\n",
           "1,0,1.5e-20\n2,2.5,3e-20\n3,10,0\n",
           "10,0\n2.5,3e-20\n2.5,3e-20\n0,1.5e-20\n",
           "2.5,3e-20\n10,0\n0,1.5e-20\n",
       }) {
    CAPTURE(std::string(text));
    Notes notes;
    const CrossSection table = table_process(text, notes).cross_section;
    CHECK(table.energy == std::vector<double>{0, 2.5, 10});
    CHECK(table.area == std::vector<double>{1.5e-20, 3e-20, 0});
  }
}

TEST_CASE("a faulty table of two columns is refused with the cause") {
  for (const auto& entry : std::vector<std::array<const char*, 2>>{
           {"", "t.csv:1: found no row of numbers"},
           {"energy,sigma\n", "no rows follow the header"},
           {"0,1e-2O\n1,2e-20\n", "t.csv:1: column 'cross section': '1e-2O' is not a number"},
           {"0,1e-20\n1,-2e-20\n", "t.csv:2: column 'cross section': '-2e-20' is negative"},
           {"0,1e-20\n1\n", "t.csv:2: column 'cross section': missing"},
           {"5,1e-20,2e-20\n6,1e-20,2e-20\n", "has 3 cells but a table with no header"},
           {"5,1e-20,first\n6,1e-20\n", "t.csv:1: '5,1e-20,first' has 3 cells"},
           {"E,sigma1,sigma2\n0,1e-20,2e-20\n", "both 'sigma1' and 'sigma2'"},
           {"0;1,5e-20\n2.5;1e-20\n", "mix decimal marks"},
           {"0,5e-16\n10,4e-16\n", "square centimetres"},
           {"0,5\n10,4\n", "multiply it by 1e-20"},
           {"0,5e-20\n1.6e-18,4e-20\n", "joules"},
           {"5e-20,0\n4e-20,10\n", "swapped"},
           {"E (eV),sigma (cm^2)\n0,5e-19\n", "other units"},
           {"# E (eV)  sigma (cm2)\n0 5e-19\n", "t.csv:1: 'sigma (cm2)' names other units"},
           {"# E (eV)  sigma (cm2)  300 K\n0 5e-19\n", "other units"},
           {"# Energy (eV), cross section (cm2), 2013\n0 5e-19\n", "other units"},
           {"# cross sections in square centimetres\n0 5e-19\n", "other units"},
           {"# E (eV) sigma (sq. cm)\n0 5e-19\n", "other units"},
           {"# E (eV) sigma (cm+2)\n0 5e-19\n", "other units"},
           {"% Energie [eV] Querschnitt [cm**2]\n% 2024\n0 5e-19\n", "other units"},
           {"# E sigma\n# eV cm^2\n0 5e-19\n", "t.csv:2: 'eV cm^2' names other units"},
           {"energy,sigma\n# keV,m2\n0,5e-20\n", "other units"},
           {"energy,sigma # eV, cm2\n0,5e-19\n", "other units"},
           {"# Argon's cross section is in 1e-16 cm$^2$.\n0 0\n", "other units"},
           {"! 1: energy (keV) 2: cross section (m2)\n0 5e-20\n", "other units"},
           {"0 5e-19\n1 5e-19\n# units: eV and cm²\n", "t.csv:3"},
           {"Energie [keV];Querschnitt\n0;5e-20\n", "other units"}}) {
    Notes notes;
    check_input_error([&] { table_process(entry[0], notes); }, entry[1]);
  }
}

TEST_CASE("other units in a table's prose draw a note") {
  Notes notes;
  table_process("# up to 1 keV\n0 1e-20\n1 0\n", notes);
  CHECK(notes.empty());
  table_process("# copied from a figure with cm2\n0 1e-20\n1 0\n", notes);
  CHECK(any_mentions(notes, "t.csv:1: 'copied from a figure with cm2' mentions other units"));
}

TEST_CASE("many processes on different grids are summed, chosen and subtracted as a few are") {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform;
  std::vector<Process> processes(600);
  std::vector<const Process*> listed;
  std::vector<const CrossSection*> tables;
  for (Process& process : processes) {
    process.threshold = 20 * uniform(random);
    CrossSection& table = process.cross_section = {{process.threshold}, {0}};
    for (int row = 0; row < 15; ++row) {
      table.energy.push_back(table.energy.back() + (row == 0 ? 0 : 5 * uniform(random)));
      table.area.push_back(1e-22 * uniform(random));
    }
    listed.push_back(&process);
    tables.push_back(&table);
  }
  REQUIRE(GroupedSums::are_needed(600, std::size_t{600} * 15));
  const RateTable rates(listed, 1e-30);
  const CrossSection rest = subtract({{0}, {1e-19}}, tables).table;
  for (int trial = 0; trial < 300; ++trial) {
    const double energy = 1 + 80 * uniform(random), share = uniform(random);
    std::vector<double> sums{0};
    for (const CrossSection* table : tables) sums.push_back(sums.back() + (*table)(energy));
    const RateTable::Place place = rates.locate(energy);
    CHECK(is_near(place.area, sums.back(), 1e-9));
    CHECK(is_near(rest(energy), 1e-19 - sums.back(), 1e-9));
    CHECK(sums[rates.choose(place, share) + 1] == *std::ranges::upper_bound(sums, share * sums.back()));
  }
}

TEST_CASE("a table is zero below its threshold, and says where that changes it") {
  Notes notes;
  const Process process = table_process("8,1e-20\n12,3e-20\n", notes, 10);
  CHECK(is_sound(process));
  CHECK(is_near(process.cross_section(10), 2e-20));
  CHECK(is_near(process.cross_section(11), 2.5e-20));
  CHECK(any_mentions(notes, "counts as zero below the threshold of 10 eV"));
  CHECK(table_process("8,1e-20\n12,3e-20\n", notes, 5).cross_section(6) == 1e-20);
  CHECK(any_mentions(notes, "its first value is used down to 5 eV"));
}

}  // namespace
}  // namespace sparsepic::testing
