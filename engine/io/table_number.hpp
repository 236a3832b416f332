#pragma once

// The syntax of one number in a table, the same in every locale.

#include <string_view>

namespace sparsepic {

struct TableNumber {
  double value = 0;
  char decimal_mark = '\0';     // '.', ',' or none
  const char* fault = nullptr;  // if set, what is wrong with the cell and how to fix it
};

TableNumber parse_table_number(std::string_view cell);

// True for a number like 1,234 or -12.345, whose one mark could also be a thousands separator.
bool could_be_grouped(std::string_view cell);

}  // namespace sparsepic
