#pragma once

#include <fmt/format.h>

#include <cstdio>
#include <string>
#include <utility>

namespace sparsepic {

// Prints on standard error. Unlike fmt::print it never fails, since a closed terminal must not end a run.
template <class... Values>
void tell(fmt::format_string<Values...> format, Values&&... values) {
  const std::string text = fmt::format(format, std::forward<Values>(values)...);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

}  // namespace sparsepic
