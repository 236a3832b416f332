#include "engine/commands/scan/combinations.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <set>

#include "engine/api/errors.hpp"
#include "engine/text/stable_hash.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t max_combinations = 1000;
constexpr std::size_t max_readable_name = 100;

std::string without_outer_spaces(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return std::string(text.substr(0, text.find_last_not_of(" \t") + 1));
}

[[noreturn]] void refuse_varied(const std::string& argument, const std::string& reason) {
  throw InputError(fmt::format("--vary {}: {}", argument, reason));
}

std::vector<std::string> split_varied_values(const std::string& argument, std::size_t start) {
  std::vector<std::string> values;
  int depth = 0;
  char quote = 0;
  for (std::size_t i = start; i < argument.size(); ++i) {
    const char c = argument[i];
    if (quote != 0) {
      if (c == '\\' && quote == '"') ++i;
      if (c == quote) quote = 0;
    } else if (c == '"' || c == '\'') {
      // Inside a bare word, as a file's name, it is only a letter.
      if (depth > 0 || argument.find_first_not_of(" \t", start) == i) quote = c;
    } else if (c == '(' || c == '[' || c == '{') {
      ++depth;
    } else if (c == ')' || c == ']' || c == '}') {
      if (--depth < 0) refuse_varied(argument, fmt::format("the bracket '{}' was never opened", c));
    } else if (c == ',' && depth == 0) {
      values.push_back(without_outer_spaces(argument.substr(start, i - start)));
      start = i + 1;
    }
  }
  if (quote != 0 || depth > 0)
    refuse_varied(argument, quote != 0 ? "a quote is not closed" : "a bracket is not closed");
  values.push_back(without_outer_spaces(argument.substr(start)));
  return values;
}

// Keeps what every file system and shell takes. Each run of other characters becomes one '_'.
std::string plain_name_piece(const std::string& text) {
  constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._+-";
  std::string piece;
  for (const char c : text) {
    if (plain.find(c) != std::string_view::npos)
      piece += c;
    else if (!piece.ends_with('_'))
      piece += '_';
  }
  return piece;
}

// A name that lost anything ends in '~' and a hash of the whole. No other name holds a '~'.
std::string combination_folder(std::vector<std::string> assignments) {
  std::sort(assignments.begin(), assignments.end());
  std::string name;
  bool exact = true;
  std::string whole;
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    const std::string piece = plain_name_piece(assignment.substr(0, equals)) + "=" +
                              plain_name_piece(assignment.substr(equals + 1));
    exact = exact && piece == assignment;
    name += (name.empty() ? "" : ",") + piece;
    whole += assignment + '\0';
  }
  if (exact && name.size() <= max_readable_name && !name.ends_with('.')) return name;
  return fmt::format("{}~{:016x}", name.substr(0, max_readable_name), stable_hash(whole));
}

}  // namespace

std::vector<VariedKey> parse_varied_keys(const std::vector<std::string>& arguments) {
  if (arguments.empty()) throw InputError("a sweep needs --vary KEY=A,B, as --vary mesh.level=6,7");
  std::vector<VariedKey> keys;
  for (const std::string& argument : arguments) {
    const std::size_t equals = argument.find('=');
    const std::string key = without_outer_spaces(argument.substr(0, equals));
    if (equals == std::string::npos || key.empty())
      refuse_varied(argument, "expected KEY=A,B, as mesh.level=6,7");
    if (std::any_of(keys.begin(), keys.end(), [&](const VariedKey& other) { return other.key == key; }))
      refuse_varied(argument, fmt::format("'{}' is varied twice; give all its values in one list", key));
    keys.push_back({key, split_varied_values(argument, equals + 1)});
    std::set<std::string> seen;
    for (const std::string& value : keys.back().values) {
      if (value.empty()) refuse_varied(argument, "a value is empty");
      if (!seen.insert(value).second) refuse_varied(argument, fmt::format("'{}' is listed twice", value));
    }
  }
  return keys;
}

std::vector<Combination> all_combinations(const std::vector<VariedKey>& keys) {
  double count = 1;
  for (const VariedKey& varied : keys) count *= static_cast<double>(varied.values.size());
  if (count > max_combinations)
    throw InputError(
        fmt::format("--vary gives {:.0f} combinations; the limit is {}", count, max_combinations));

  std::vector<Combination> combinations(static_cast<std::size_t>(count));
  for (std::size_t i = 0; i < combinations.size(); ++i) {
    Combination& combination = combinations[i];
    std::size_t stride = combinations.size();
    for (const auto& [key, values] : keys) {
      stride /= values.size();
      combination.values.push_back(values[i / stride % values.size()]);
      combination.assignments.push_back(key + "=" + combination.values.back());
    }
    combination.folder = combination_folder(combination.assignments);
  }
  return combinations;
}

}  // namespace sparsepic
