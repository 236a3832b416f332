#include "engine/text/format.hpp"

#include <fmt/format.h>

#include <cmath>

namespace sparsepic {

std::string with_commas(std::uint64_t number) {
  return number < 1000 ? std::to_string(number)
                       : fmt::format("{},{:03}", with_commas(number / 1000), number % 1000);
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"kB", "MB", "GB"})
    if ((bytes /= 1000) < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
  return fmt::format("{:.3g} TB", bytes / 1000);
}

std::string format_duration(double seconds) {
  if (seconds < 59.5) return fmt::format("{:.{}f} s", seconds, seconds < 10 ? 1 : 0);
  const std::int64_t whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

}  // namespace sparsepic
