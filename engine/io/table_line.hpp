#pragma once

// The syntax of one line of a delimited table.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sparsepic {

using Cells = std::vector<std::string_view>;

// As a separator, it stands for any run of spaces and tabs.
inline constexpr char blank_separator = ' ';

std::string_view trim_blanks(std::string_view text);
std::string ascii_lower_case(std::string_view text);

// Replaces typographic spaces and minus signs with ASCII ones. The result may point into the storage.
std::string_view plain_typography(std::string_view line, std::string& storage);

// True if there is nothing but separators and empty quotes.
bool is_blank_row(std::string_view line);

// What follows the comment mark, if the whole line is a comment.
std::optional<std::string_view> comment_text(std::string_view line);

// Splits into cells without padding or quotes. Returns false if a quote is left open.
bool split_cells(std::string_view line, char separator, Cells& cells);

// The text in quotes, shortened to suit a message.
std::string quote_excerpt(std::string_view text);

}  // namespace sparsepic
