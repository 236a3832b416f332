#pragma once

// Tells a table's header from the titles and comments around it.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/stated_units.hpp"
#include "engine/io/table_line.hpp"
#include "engine/io/text_file.hpp"

namespace sparsepic {

// What the columns of one kind of table are called. A quantity is a number, and a whole header has 0 and 1.
struct TableVocabulary {
  using Lookup = std::optional<std::size_t> (*)(std::string_view name);
  Lookup named;         // the quantity that has this name
  Lookup suggested;     // the quantity that this name probably stands for
  std::string example;  // of a header
  UnitWords units;
  std::vector<std::string> implied_names{};  // if set, a table needs no header, and then has these columns
};

struct TableHeader {
  std::size_t line = 0;            // 0 if it is only implied
  std::vector<std::string> names;  // without trailing empty ones
  char separator = ',';            // of the rows
  std::size_t written_cells = 0;   // with the trailing empty ones

  // Returns true if the row has one cell for each name, apart from trailing empty cells and a trailing
  // comment.
  bool split_row(std::string_view row, Cells& cells) const;
};

struct NumberedLine {
  std::size_t number = 0;
  std::string text;
};

struct TableStart {
  TableHeader header;
  std::vector<NumberedLine> titles;
  std::vector<NumberedLine> comments;  // without their marks, and with any that ends the header's line
  std::vector<NumberedLine> rows;      // read while making sure of the header
};

// Reads as far as the first row of numbers. Throws InputError if a needed header is missing, or two differ.
TableStart find_table_header(LineReader& reader, const std::string& file, const TableVocabulary& vocabulary);

}  // namespace sparsepic
