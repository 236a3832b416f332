#pragma once

#include <cstddef>
#include <filesystem>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace sparsepic {

inline constexpr std::size_t max_line_bytes = std::size_t{64} * 1024;

// Reads a text file or pipe a line at a time, as valid UTF-8, in constant memory. UTF-16 and UTF-32 are
// converted, and a line that is not UTF-8 is taken for Windows-1252. Every fault is an InputError.
class LineReader {
 public:
  explicit LineReader(const std::filesystem::path& path,
                      std::size_t max_bytes = std::numeric_limits<std::size_t>::max(),
                      std::size_t longest_line = max_line_bytes);
  ~LineReader();

  // The next line without its line end, valid until the next call.
  std::optional<std::string_view> next();

  // Both describe the line last returned. Lines count from 1.
  std::size_t line_number() const { return line_number_; }
  bool line_was_ended() const { return line_was_ended_; }

 private:
  class Source;

  std::string_view take_raw_line();
  bool has_more();

  std::unique_ptr<Source> source_;
  std::size_t longest_line_;
  std::string buffer_;
  std::size_t cursor_ = 0;
  std::size_t line_number_ = 0;
  bool line_was_ended_ = false;
  bool after_carriage_return_ = false;
};

// The whole file as valid UTF-8 with LF line ends. max_bytes limits its size as stored.
std::string read_text(const std::filesystem::path& path, std::size_t max_bytes);

}  // namespace sparsepic
