#include "systems/load/files/particle_file.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <random>

#include "engine/api/errors.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic {
namespace {

using Values = std::vector<double>;

ParticleRows rows_of(std::string_view text, int dimension = 2) {
  return read_particle_file(TempFolder().write("p.csv", text), dimension);
}

void check_refused(const std::string& text, const std::string& expected, int dimension = 2) {
  std::string message;
  try {
    rows_of(text, dimension);
  } catch (const InputError& error) {
    message = error.what();
  }
  CAPTURE(text);
  CAPTURE(message);
  CHECK(message.find("p.csv:" + expected) != std::string::npos);
}

void check_only_note(const std::string& text, const std::string& expected) {
  CAPTURE(text);
  const std::vector<std::string> notes = rows_of(text).notes;
  REQUIRE(notes.size() == 1);
  CAPTURE(notes.front());
  CHECK(notes.front().find("p.csv:" + expected) != std::string::npos);
}

// Each holds the particles (1.5, -2) and (300, 0.25).
constexpr std::array equivalent_files{
    "x,y\n1.5,-2\n300,0.25",
    "Y,X\r\n-2,1.5\r\n.25,3e2\r\n\x1A",
    "x;y\n1,5;-2\n300;0,25\n",
    "\uFEFFsep=;\nx;y\n1.5;-2\n300;0.25\n",
    "x\ty\n1,5\t-2\n300\t0,25\n",
    "x|y\n1.5|-2\n300|0.25\n",
    "  x    y\n 1.5 \t-2\n300.   0.25 \n",
    "\"x\",\"y\"\n\"1,5\",\"-2\"\n\"300\", \"0,25\"\n",
    "'x','y'\n1.5,-2\n300,0.25\n",
    " x ,\u00A0y\n+1.5\u00A0, \u22122\n300,2.5e\u22121\n",
    "x,y\n1.5\xA0,-2\n300,0.25\n",
    "x,y,,\n1.5,-2,,\n300,0.25\n",
    ",x,y\n0,1.5,-2\n1,300,0.25\n",
    "\tx\ty\n0\t1.5\t-2\n1\t300\t0.25\n",
    "x y\n0 1.5 -2\n1 300 0.25\n",
    "       x     y\n0    1.5 -2.00\n1  300.0  0.25\n",
    "x,y,\n1,1.5,-2,\n2,300,0.25,\n",
    "x;y\n1;1,5;-2\n2;300;0,25\n",
    "Beam\n\"x\" \"y\" \"kind\"\n\"17\" 1.5 -2 \"a b\"\n\"first ion\" 300 0.25 \"c\"\n",
    "\"\",\"x\",\"y\"\n\"1\",1.5,-2\n\"2\",300,0.25\n",
    "\"\" \"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 300 0.25\n",
    "#\tx\ty\n0\t1.5\t-2\n1\t300\t0.25\n",
    "name,x,y,z\n\"a, \"\"b\"\"\",1.5,-2,\nrun #2,300,0.25,nan\n",
    "\n,,,\nx,y\n\n1.5,-2\n,,,\n# gap\n% gap\n300,0.25 # last, fast\n",
    "Beam 3 of 5,,\n2024\n\nx,y\n1.5,-2\n300,0.25\n",
    "Ions in the x y plane\nby the group\nid,x,y\n0,1.5,-2\n1,300,0.25\n",
    "Ions in the x y plane\n# x y\n1.5 -2\n300 0.25\n",
    "# y x\nx,y\n1.5,-2\n300,0.25\n",
    "# x y\n# x and y are in metres\n1.5 -2\n300 0.25\n",
    "# x y\n1.5, -2\n300, 0.25\n",
    "# x,y\n1.5 -2\n300 0.25\n",
    "x y\n1.5D+00 -2.0d0\n3.0D+02 2.5D-01\n",
};

}  // namespace

TEST_SUITE_BEGIN("particle_file");

TEST_CASE("each column reaches its own array") {
  const ParticleRows rows = rows_of("weight,vz,vy,vx,z,y,x\n7,6,5,4,3,2,1\n", 3);
  CHECK(rows.count == 1);
  CHECK(rows.position == std::array{Values{1}, Values{2}, Values{3}});
  CHECK(rows.velocity == std::array{Values{4}, Values{5}, Values{6}});
  CHECK(rows.weight == Values{7});
  CHECK(rows.notes.empty());
}

TEST_CASE("absent columns, and z in 2D, stay empty") {
  const ParticleRows rows = rows_of("x,y,z,vz\n1,2,3,4\n");
  CHECK(rows.position[2].empty());
  CHECK(rows.velocity == std::array{Values{}, Values{}, Values{4}});
  CHECK(rows.weight.empty());
}

TEST_CASE("a header alone is a file of no particles") {
  for (const char* text : {"x,y", "id,x,y\n\n", "# x y\n", "Beam\n# x y\n"}) CHECK(rows_of(text).count == 0);
}

TEST_CASE("the ways of writing a table give the same particles") {
  for (const std::string text : equivalent_files) {
    CAPTURE(text);
    const ParticleRows rows = rows_of(text);
    CHECK(rows.count == 2);
    CHECK(rows.position == std::array{Values{1.5, 300}, Values{-2, 0.25}, Values{}});
  }
}

TEST_CASE("numbers round-trip exactly") {
  Values values{std::numeric_limits<double>::denorm_min(), std::numeric_limits<double>::max(), 0.1};
  std::mt19937_64 random(2);
  while (values.size() < 3000) {
    if (const auto value = std::bit_cast<double>(random()); std::isfinite(value)) values.push_back(value);
  }
  std::string text = "x;y\n";
  for (const double value : values) text += fmt::format("{0};{0:.17e}\n", value);
  CHECK(rows_of(text).position == std::array{values, values, Values{}});
  std::replace(text.begin(), text.end(), '.', ',');
  CHECK(rows_of(text).position == std::array{values, values, Values{}});
}

TEST_CASE("a possible thousands separator needs another value to settle it") {
  CHECK(rows_of("x;y\n1,234;2\n0,125;3\n").position[0] == Values{1.234, 0.125});
  CHECK(rows_of("x,y\n1.234,2\n").position[0] == Values{1.234});
  check_refused("x;y\n2;1,234\n", "2: column 'y': '1,234' could hold");
  check_refused("x;y\n2;1.234\n", "2: column 'y': '1.234' could hold");
  check_refused("x,y\n\"1,234\",2\n", "2: column 'x': '1,234' could hold");
  check_refused("x;y\n0,5;1\n1.234;2\n", "3: column 'x': '1.234' and '0,5' on line 2 mix");
  check_refused("x;y\n1.234,5;2\n", "2: column 'x': '1.234,5' is not one plain number");
}

TEST_CASE("a bad value is refused with its line and column") {
  for (const char* value : {"nan", "-inf", "1e999", "1e-999", "3 m", "+-1", "0x10", "1e", "5%", "1 234"}) {
    check_refused(fmt::format("x,y,vx\n\n1,2,{}\n", value), fmt::format("3: column 'vx': '{}' is", value));
  }
  check_refused("x,y\n1,\n", "2: column 'y': the cell is empty");
  check_refused("x\ty\tvx\n1\t\t2\n", "2: column 'y': the cell is empty");
  check_refused("x,y,weight\n1,2,-1\n", "2: column 'weight': '-1' is negative");
  check_refused("x,y\n#N/A,2\n", "2: column 'x': '#N/A'");
  check_refused("# x y\n1 oops\n3 4\n", "2: column 'y': 'oops'");
}

TEST_CASE("a table of the wrong shape is refused") {
  check_refused("", "1: no header");
  check_refused("1,2\n3,4\n", "1: no header");
  check_refused("1,2\nx,y\n3,4\n", "1: no header");
  check_refused("x,y,X\n", "1: column 'x': appears twice");
  check_refused("x,y\n1,2\n", "1: column 'z': missing", 3);
  check_refused("x,vx\n1,2\n", "1: column 'y': missing");
  check_refused("x [mm], y [mm]\n1, 2\n", "1: column 'x': missing from the header; if 'x [mm]'");
  check_refused("x,y,vx\n1,2\n", "2: column 'vx': missing");
  check_refused("x,y\n1,5,2,5\n", "2: '1,5,2,5' has 4 cells");
  check_refused("x,y\n1,\"2\n", "2: a quote");
  check_refused("x,y\n1,2\ny,x\n3,4\n", "3: column 'x': 'y' belongs to a second header");
  check_refused("id,x,y\na,?,?\nid,x,y\nb,3,4\n", "2: column 'x': '?'");
  check_refused("# x y\n# y x\n1 2\n", "2: this comment and line 1");
  check_refused("1 oops\n# x y\n3 4\n", "1: '1 oops' looks like a row");
}

TEST_CASE("a header in a comment serves in 1D too") {
  for (const char* text :
       {"# x vx\n1 2\n", "# vx,x\n2,1\n", "Ions along x\n# x vx\n1 2\n", "# vx of the beam\n# x vx\n1 2\n"}) {
    CAPTURE(std::string(text));
    const ParticleRows rows = rows_of(text, 1);
    CHECK(rows.position[0] == Values{1});
    CHECK(rows.velocity[0] == Values{2});
  }
  CHECK(rows_of("# x\n1\n2\n", 1).position[0] == Values{1, 2});
  check_refused("# x vx\n1 2\n", "1: column 'y': missing");
}

TEST_CASE("other units are refused behind a comment mark too") {
  check_refused("# x (mm) y (mm)\n1 2\n", "1: column 'x': missing from the header; if 'x (mm)'");
  check_refused("# x y\n# mm mm\n1 2\n", "2: 'mm mm' names other units");
  check_refused("x,y,vx\n% m,m,km/s\n1,2,3\n", "2: 'm,m,km/s' names other units");
  check_refused("# x [cm], y [cm]\nx,y\n1,2\n", "1: 'x [cm], y [cm]' names other units");
  check_refused("Positions are in µm\nx,y\n1,2\n", "1: 'Positions are in µm' names other units");
  check_only_note("# the gap is measured in mm\nx,y\n1,2\n",
                  "1: 'the gap is measured in mm' mentions other units");
  CHECK(rows_of("# a slit at x = 3 mm\n# rms y (mm): 0.2\n# x y\n# m m\n1 2\n").notes.empty());
}

TEST_CASE("a header that lacks a name is not taken for one above row numbers") {
  check_refused("x y\n1.5 2 3\n2.5 2 3\n", "2: '1.5 2 3' has 3 cells");
  check_refused("x y\n4 2 3\n5 2 3\n", "2: '4 2 3' has 3 cells");
  check_refused("x,y,\n0,2,3\n1,2,3\n", "2: '0,2,3' has 3 cells");
  check_refused("x,y\n\"1.5\",\"2\",\"3\"\n", "2: '\"1.5\",\"2\",\"3\"' has 3 cells");
  check_refused("x,y\n\"1,5\",2,3\n", "2: '\"1,5\",2,3' has 3 cells");
  const std::string short_header = "1: the rows have one cell more than the header, and ";
  check_refused("x y\n0 2 3\n1 2 3\n1 4 3\n", short_header + "'1' on line 4 is not the next");
  check_refused("x y\n\"a\" 2 3\n1.5 2 3\n", short_header + "'1.5' on line 3");
  check_refused("x,y\n1,5,2\n", short_header + "one row");
  check_refused("x y\n0 2 3\n1 2\n", "3: column 'y': missing");
  check_refused("x y\n5 6\n1 2 3\n", "3: '1 2 3' has 3 cells");
}

TEST_CASE("whatever is left out is noted once") {
  check_only_note("x y\n0 2 3\n1 4 5\n", "2: the rows have one cell more than the header");
  check_only_note("x,y,vx\n0,2,3,\n1,4,5,\n", "1: read the first cell of each row as 'x'");
  CHECK(rows_of("x,y,vx\n0,2,3,\n7,4,5,\n").notes.empty());
  check_only_note("\nx,y\n\n", "2: no rows follow the header");
  check_only_note("# x y\n", "1: no rows follow the header");
  check_only_note(",x,y,z,id\n0,1,2,3,a\n1,1,2,3,b\n", "1: ignored columns 1 (unnamed), 'z', 'id'");
  check_only_note("x,y,w\n1,2,3\n", "1: ignored column 'w'; if it holds weight, rename it to 'weight'");
  check_only_note("x,y,Weights\n1,2,3\n", "1: ignored column 'Weights'; if it holds weight");
  check_only_note("x,y,v_x\n1,2,3\n", "1: ignored column 'v_x'; if it holds vx");
  check_only_note("x,y,vy (m/s)\n1,2,3\n", "1: ignored column 'vy (m/s)'; if it holds vy");
  check_only_note("Beam\nx,y\n1,2\n", "1: skipped the title line 'Beam'");
  const ParticleRows labelled = rows_of("id,x,y\n#1,1,2\n#2,3,4\n3,5,6\n");
  REQUIRE(labelled.notes.size() == 2);
  CHECK(labelled.notes.back().find(":2: skipped '#1,1,2'") != std::string::npos);
}

TEST_CASE("a mutated file gives valid rows or an InputError") {
  constexpr std::string_view alphabet = ",;\t \n\r\"#.+-eD019xyz\xA0\xE2\xFF";
  const TempFolder folder;
  std::mt19937 random(3);
  int accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text = trial % 4 == 0 ? "x,y,vx,weight\n1,2,3,4\n5,6,7,8\n"
                                      : equivalent_files[random() % equivalent_files.size()];
    for (int edit = 0; edit <= trial % 3; ++edit) {
      const std::size_t at = random() % text.size();
      const std::size_t removed = random() % 3;
      text.replace(at, removed, 1, alphabet[random() % alphabet.size()]);
    }
    CAPTURE(text);
    ParticleRows rows;
    try {
      rows = read_particle_file(folder.write("p.csv", text), 2);
    } catch (const InputError&) {
      continue;
    }
    ++accepted;
    CHECK(rows.position[0].size() == rows.count);
    CHECK(rows.position[1].size() == rows.count);
    for (const Values& values : {rows.position[0], rows.position[1], rows.velocity[0], rows.weight}) {
      CHECK((values.empty() || values.size() == rows.count));
      CHECK(std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }));
    }
    CHECK(std::none_of(rows.weight.begin(), rows.weight.end(), [](double weight) { return weight < 0; }));
  }
  CHECK(accepted > 100);
}

TEST_SUITE_END();

}  // namespace sparsepic
