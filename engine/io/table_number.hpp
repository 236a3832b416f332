#pragma once

// The syntax of one number in a table, the same in every locale.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace sparsepic {

struct TableNumber {
  double value = 0;
  char decimal_mark = '\0';     // '.', ',' or none
  const char* fault = nullptr;  // if set, what is wrong with the cell and how to fix it
};

TableNumber parse_table_number(std::string_view cell);

// True for a number like 1,234 or -12.345, whose one mark could also be a thousands separator.
bool could_be_grouped(std::string_view cell);

// Judges the numbers of one file together. It has one decimal mark, and some value must show that this is not
// a thousands separator. Every fault is an InputError.
class FileNumbers {
 public:
  struct Place {
    std::size_t line;
    std::string_view quantity;  // must outlive this object
  };

  // Semicolons come from locales in which 1.234 is a whole number.
  FileNumbers(std::string file, bool has_semicolons)
      : file_(std::move(file)), has_semicolons_(has_semicolons) {}

  // If `if_negative` is set, a negative number is refused with those words.
  double accept(const TableNumber& number, std::string_view cell, Place place,
                const char* if_negative = nullptr);
  void finish() const;

 private:
  struct Marked {
    Place place;
    std::string text;
    char decimal_mark;
  };

  [[noreturn]] void refuse(Place place, std::string_view cell, std::string_view fault) const;

  std::string file_;
  bool has_semicolons_;
  std::optional<Marked> first_marked_;
  bool mark_is_settled_ = false;
};

}  // namespace sparsepic
