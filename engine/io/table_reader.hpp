#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/row_labels.hpp"
#include "engine/io/table_header.hpp"
#include "engine/io/table_line.hpp"
#include "engine/io/table_number.hpp"
#include "engine/io/text_file.hpp"

namespace sparsepic {

// Reads a text table of numbers a row at a time, however an editor or a spreadsheet saved it. It throws
// InputError rather than guess at anything ambiguous, and adds to `notes` what it has ignored. Both start
// with "file:line: ".
class TableReader {
 public:
  TableReader(const std::filesystem::path& path, const TableVocabulary& vocabulary,
              std::vector<std::string>& notes);

  const TableHeader& header() const { return header_; }
  const std::vector<NumberedLine>& titles() const { return start_.titles; }
  // "file:line"
  std::string header_place() const;

  // The numbers read can be trusted only once this has returned false.
  bool next_row();
  std::size_t line() const { return line_; }
  // A finite number from this row. If `if_negative` is set, a negative one is refused with those words.
  double number(std::size_t column, std::string_view quantity, const char* if_negative = nullptr);

 private:
  std::optional<std::string_view> next_line();
  void split(std::string_view row);
  void finish();
  void look_for_labels(std::string_view row);
  void note_if_labelled_row(std::string_view comment);
  void check_units_in(std::string_view remark, std::size_t line);
  std::string header_name() const;
  [[noreturn]] void refuse_labels(const std::string& doubt) const;
  [[noreturn]] void refuse_shape(std::string_view row);

  std::string file_;
  const TableVocabulary& vocabulary_;
  std::vector<std::string>& notes_;
  LineReader lines_;
  TableStart start_;
  const TableHeader& header_;
  FileNumbers numbers_;
  std::size_t early_rows_ = 0;  // how many of start_.rows have been taken
  std::size_t rows_ = 0, line_ = 0, remarks_ = 0;
  std::string storage_;
  Cells cells_;
  std::optional<RowLabels> labels_;
  std::optional<RowLabels> possible_labels_;  // where the extra cell is empty, so the rows fit without them
  bool noted_labelled_row_ = false, noted_units_ = false;
};

}  // namespace sparsepic
