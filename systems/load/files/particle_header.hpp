#pragma once

// Tells a particle file's header from the titles and comments around it.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/table_line.hpp"
#include "engine/io/text_file.hpp"

namespace sparsepic {

struct ParticleHeader {
  std::size_t line = 0;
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

struct ParticleFileStart {
  ParticleHeader header;
  std::vector<NumberedLine> titles;
  std::vector<NumberedLine> rows;  // read while making sure of the header
};

// Reads as far as the first row of numbers. Throws InputError if there is no header, or two that differ.
ParticleFileStart find_particle_header(LineReader& reader, const std::string& file);

}  // namespace sparsepic
