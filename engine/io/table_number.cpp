#include "engine/io/table_number.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/table_line.hpp"

namespace sparsepic {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string_view without_sign(std::string_view cell) {
  return cell.substr(cell.starts_with('+') || cell.starts_with('-') ? 1 : 0);
}

std::errc parse_whole(std::string_view text, double& value) {
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  return result.ptr == end ? result.ec : std::errc::invalid_argument;
}

// Turns a decimal comma and Fortran's D exponent into what from_chars reads. Valid until the next call.
std::string_view respelled(std::string_view cell) {
  thread_local std::string text;  // saves an allocation for every number
  text.assign(cell);
  for (const auto& [from, to] : {std::pair{',', '.'}, {'D', 'e'}, {'d', 'e'}}) {
    if (const std::size_t at = cell.find(from); at != std::string_view::npos) text[at] = to;
  }
  return text;
}

const char* syntax_fault(std::string_view cell) {
  if (cell.empty()) return "is empty; write a number, such as 0, or remove the row";
  const std::string_view digits = without_sign(cell);
  const bool grouped = !digits.empty() && is_digit(digits.front()) &&
                       digits.find_first_not_of("0123456789.,' _") == std::string_view::npos;
  if (grouped)
    return "is not one plain number; remove any thousands separators and keep one number in a cell";
  return "is not a number; write one like -1.5e3, without units, or start the line with # to skip it";
}

}  // namespace

TableNumber parse_table_number(std::string_view cell) {
  const std::string_view text = cell.substr(cell.starts_with('+') && !cell.starts_with("+-") ? 1 : 0);
  TableNumber number;
  std::errc status = parse_whole(text, number.value);
  if (status == std::errc::invalid_argument) status = parse_whole(respelled(text), number.value);

  if (status == std::errc::invalid_argument) {
    number.fault = syntax_fault(cell);
  } else if (status == std::errc::result_out_of_range) {
    number.fault = "is out of range; write 0 or a magnitude between 5e-324 and 1.7e308";
  } else if (!std::isfinite(number.value)) {
    number.fault = "is not finite; write a finite number or remove the row";
  }
  const auto* mark = std::find_if(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; });
  if (mark != text.end()) number.decimal_mark = *mark;
  return number;
}

bool could_be_grouped(std::string_view cell) {
  const std::string_view digits = without_sign(cell);
  if (digits.size() < 5 || digits.size() > 7 || digits.front() == '0') return false;
  const std::size_t mark = digits.size() - 4;
  return (digits[mark] == '.' || digits[mark] == ',') &&
         std::all_of(digits.begin() + mark + 1, digits.end(), is_digit);
}

double FileNumbers::accept(const TableNumber& number, std::string_view cell, Place place,
                           const char* if_negative) {
  if (number.fault != nullptr) refuse(place, cell, number.fault);
  if (if_negative != nullptr && number.value < 0) refuse(place, cell, if_negative);
  const char mark = number.decimal_mark;
  if (mark == '\0') return number.value;
  if (!first_marked_) first_marked_ = Marked{place, std::string(cell), mark};
  if (mark != first_marked_->decimal_mark) {
    refuse(place, cell,
           fmt::format(
               "and {} on line {} mix decimal marks; use one mark throughout, and no thousands separators",
               quote_excerpt(first_marked_->text), first_marked_->place.line));
  }
  mark_is_settled_ = mark_is_settled_ || (mark == '.' && !has_semicolons_) || !could_be_grouped(cell);
  return number.value;
}

void FileNumbers::finish() const {
  if (!first_marked_ || mark_is_settled_) return;
  const std::string& text = first_marked_->text;
  std::string whole = text;
  std::erase(whole, first_marked_->decimal_mark);
  refuse(first_marked_->place, text,
         fmt::format("could hold a decimal mark or a thousands separator, and no other value settles which; "
                     "write {}0 for a fraction, or remove all thousands separators as in {}",
                     text, whole));
}

void FileNumbers::refuse(Place place, std::string_view cell, std::string_view fault) const {
  throw InputError(fmt::format("{}:{}: column '{}': {} {}", file_, place.line, place.quantity,
                               cell.empty() ? "the cell" : quote_excerpt(cell), fault));
}

}  // namespace sparsepic
