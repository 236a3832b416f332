#include "engine/io/output_folder.hpp"

#include <doctest/doctest.h>

#include "engine/api/errors.hpp"
#include "engine/io/text_file.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic::testing {
namespace {

TEST_CASE("overwriting removes our files and no others") {
  TempFolder temp;
  {
    OutputFolder first(temp.path(), false);
    first.open_afresh();
    first.write("pictures/a.png", "old");
    first.append("history.csv", "old");
  }
  temp.write("pictures/mine.png", "mine");
  CHECK_THROWS_WITH_AS(OutputFolder(temp.path(), false), doctest::Contains("--overwrite"), InputError);
  CHECK_THROWS_WITH_AS(OutputFolder(temp.path(), true).require_free({"pictures/*.png"}),
                       doctest::Contains("mine.png"), InputError);

  OutputFolder second(temp.path(), true);
  second.require_free({"history.csv"});
  CHECK(read_text(temp.path() / "history.csv", 100).starts_with("old"));
  second.open_afresh();
  second.append("history.csv", "new\n");
  CHECK(read_text(temp.path() / "history.csv", 100) == "new\n");
  CHECK(!exists(temp.path() / "pictures/a.png"));
  CHECK(exists(temp.path() / "pictures/mine.png"));
  CHECK_THROWS_AS(second.write("pictures/mine.png", "new"), RunError);
}

TEST_CASE("no name leads out of the folder") {
  TempFolder temp;
  const std::filesystem::path outside = temp.write("outside.txt", "mine");
  create_directory(temp.path() / "out");
  temp.write("out/.sparsepic-files", "0 w ../outside.txt\n0 w " + outside.string() + "\n");
  OutputFolder folder(temp.path() / "out", true);
  folder.open_afresh();
  CHECK(exists(outside));
  CHECK_THROWS_AS(folder.write("../new.txt", ""), RunError);
}

TEST_CASE("rewinding drops later lines, a torn line, and files beyond the end") {
  TempFolder temp;
  LineCounts lines;
  {
    OutputFolder first(temp.path(), false);
    first.open_afresh();
    first.append("log", "a\nb\n");
    first.set_step(5);
    lines = first.sync();
    first.write("at 5", "");
    first.append("new log", "c\n");
    first.set_step(6);
    first.write("at 6", "");
    first.append("log", "c\ntorn");
  }
  OutputFolder second(temp.path(), true);
  CHECK(second.open_rewound(lines, 5).empty());
  CHECK(second.list("*") == std::vector<std::string>{"at 5", "log"});
  CHECK(second.read("log") == "a\nb\n");
  CHECK(second.open_rewound({{"log", 3}}, 5) == std::vector<std::string>{"log"});
}

TEST_CASE("two runs cannot share a folder") {
  TempFolder temp;
  OutputFolder first(temp.path(), true);
  first.open_afresh();
  first.write("a", "");
  CHECK_THROWS_WITH_AS(OutputFolder(temp.path(), true).open_afresh(), doctest::Contains("another run"),
                       InputError);
  CHECK(exists(temp.path() / "a"));
}

}  // namespace
}  // namespace sparsepic::testing
