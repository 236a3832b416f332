#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "engine/commands/arguments.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {
namespace {

std::string shell_word(std::string_view word) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-+=.,:/@%").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return std::string(word);
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

}  // namespace

// "12:30" is refused, since people read it as hours and minutes, and Slurm as minutes and seconds.
std::optional<double> parse_duration(const std::string& text) {
  std::vector<double> numbers;
  std::string marks;
  for (const char *next = text.data(), *end = next + text.size(); next < end;) {
    const auto [rest, error] = std::from_chars(next, end, numbers.emplace_back());
    if (error != std::errc() || !std::isfinite(numbers.back()) || numbers.back() < 0) return std::nullopt;
    marks += rest < end ? *rest : 's';
    next = rest + 1;
  }
  if (marks == "::s") marks = "hms";
  if (marks == "-::s") marks = "dhms";
  double seconds = 0;
  for (std::size_t i = 0; i < marks.size(); ++i) {
    const std::size_t unit = std::string_view("smhd").find(marks[i]);
    if (unit == std::string_view::npos) return std::nullopt;
    seconds += numbers[i] * std::array{1, 60, 3600, 86400}[unit];
  }
  // "1h30" could mean minutes or seconds.
  const bool dangling =
      marks.size() > 1 && text.find(':') == std::string::npos && std::isdigit(text.back()) != 0;
  return marks.empty() || dangling ? std::nullopt : std::optional(seconds);
}

std::string resume_command(std::span<const char* const> words) {
  std::string command = ranks::count() > 1 ? fmt::format("mpirun -n {} ", ranks::count()) : "";
  for (const std::string_view word : words)
    if (word != "--overwrite" && word != "--resume") command += shell_word(word) + " ";
  return command + "--resume";
}

}  // namespace sparsepic
