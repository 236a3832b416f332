#pragma once

// pandas and R start each row with a label that has no cell in the header. A header that merely lacks a name
// has the same shape, so the first column must show that it holds labels.

#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/io/table_header.hpp"

namespace sparsepic {

class RowLabels {
 public:
  // If the first row has one cell more than the header, and that cell could be a label.
  static std::optional<RowLabels> in_first_row(const TableHeader& header, std::string_view row);

  // The header, with an empty name in front.
  const TableHeader& header() const { return header_; }
  // Whether this row, the next in the file, keeps to the pattern.
  bool accepts(std::string_view row, std::string_view label);
  // One row that starts with 0 or 1 shows nothing.
  bool is_convincing() const { return !first_number_ || rows_ > 1; }

 private:
  explicit RowLabels(TableHeader header);

  TableHeader header_;
  std::optional<std::uint64_t> first_number_;  // none for labels that are marked as text, by quotes
  std::uint64_t rows_ = 0;
};

}  // namespace sparsepic
