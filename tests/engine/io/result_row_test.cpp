#include "engine/io/result_row.hpp"

#include <doctest/doctest.h>

using namespace sparsepic;

TEST_CASE("a row's cells come back as they were before quoting") {
  const std::vector<std::string> texts{"", "plain", "a,b", "\"", "say \"a\", then \"\"", " padded ", ""};
  std::string line;
  for (const std::string& text : texts) line += csv_text(text) + ",";
  line.pop_back();
  std::vector<std::string> cells;
  split_cells(line, cells);
  CHECK(cells == texts);
  split_cells(R"(step , "time" ,"open, to the end)", cells);
  CHECK(cells == std::vector<std::string>{"step", "time", "open, to the end"});
}
