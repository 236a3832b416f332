#include "engine/output_folder.hpp"

#include <doctest/doctest.h>

#include "engine/errors.hpp"
#include "engine/input/text_file.hpp"
#include "tests/support/temp_folder.hpp"

namespace sparsepic::testing {
namespace {

TEST_CASE("overwriting removes our files and no others") {
  TempFolder temp;
  {
    OutputFolder first(temp.path(), false, {});
    first.open();
    first.write("pictures/a.png", "old");
    first.append("history.csv", "old");
  }
  temp.write("pictures/mine.png", "mine");
  CHECK_THROWS_WITH_AS(OutputFolder(temp.path(), false, {}), doctest::Contains("--overwrite"), InputError);
  CHECK_THROWS_WITH_AS(OutputFolder(temp.path(), true, {"pictures/*.png"}), doctest::Contains("mine.png"),
                       InputError);

  OutputFolder second(temp.path(), true, {"history.csv"});
  CHECK(read_text(temp.path() / "history.csv", 100).starts_with("old"));
  second.open();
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
  temp.write("out/.sparsepic-files", "../outside.txt\n" + outside.string() + "\n");
  OutputFolder folder(temp.path() / "out", true, {});
  folder.open();
  CHECK(exists(outside));
  CHECK_THROWS_AS(folder.write("../new.txt", ""), RunError);
}

TEST_CASE("two runs cannot share a folder") {
  TempFolder temp;
  OutputFolder first(temp.path(), true, {});
  first.open();
  first.write("a", "");
  CHECK_THROWS_WITH_AS(OutputFolder(temp.path(), true, {}).open(), doctest::Contains("another run"),
                       InputError);
  CHECK(exists(temp.path() / "a"));
}

}  // namespace
}  // namespace sparsepic::testing
