#include "engine/scene/toml_input.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <functional>
#include <optional>

#include "engine/api/errors.hpp"

namespace sparsepic {
namespace {

using OriginOf = std::function<std::string(const toml::node&)>;

Setting convert(const toml::node& node, const OriginOf& origin_of) {
  Setting setting;
  if (const auto* table = node.as_table()) {
    std::vector<std::pair<const toml::key*, const toml::node*>> entries;
    for (const auto& [key, value] : *table) entries.emplace_back(&key, &value);
    std::sort(entries.begin(), entries.end(),
              [](const auto& a, const auto& b) { return a.first->source().begin < b.first->source().begin; });
    for (const auto& [key, value] : entries)
      setting.items.emplace_back(convert(*value, origin_of)).key = key->str();
  } else if (const auto* array = node.as_array()) {
    setting.kind = Setting::Kind::list;
    for (const toml::node& item : *array) setting.items.push_back(convert(item, origin_of));
  } else if (const auto* text = node.as_string()) {
    setting = Setting::of_text(text->get());
  } else if (const auto* integer = node.as_integer()) {
    setting = Setting::of_integer(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    setting = Setting::of_real(real->get());
  } else if (const auto* flag = node.as_boolean()) {
    setting = Setting::of_flag(flag->get());
  } else {
    throw InputError(origin_of(node) + ": no key of a scene takes a date or a time; put text in quotes");
  }
  setting.origin = origin_of(node);
  return setting;
}

// The parser recurses once for each part of a dotted key, with no limit of its own.
void check_key_depth(const std::string& text, const std::string& file_name) {
  constexpr int max_parts = 1000;
  int line = 1, dots = 0;
  for (const char c : text) {
    dots = c == '\n' || c == '=' || c == ',' ? 0 : dots + (c == '.' ? 1 : 0);
    line += c == '\n' ? 1 : 0;
    if (dots > max_parts)
      throw InputError(fmt::format("{}:{}: keys nest deeper than {}", file_name, line, max_parts));
  }
}

std::optional<Setting> try_parse(const std::string& line, const std::string& origin) {
  check_key_depth(line, "--set");
  try {
    Setting table = convert(toml::parse(line), [&](const toml::node&) { return origin; });
    if (table.items.size() == 1) return std::move(table.items.front());
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
  return std::nullopt;
}

std::vector<std::string> replaced_by(const std::vector<std::string>& path,
                                     const std::vector<Alternatives>& all) {
  if (path.size() != 2 && path.size() != 3) return {};
  const std::string table = path[0] + (path.size() == 3 ? ".*" : "");
  for (const Alternatives& group : all)
    if (group.table == table && std::ranges::find(group.keys, path.back()) != group.keys.end())
      return group.replaced;
  return {};
}

}  // namespace

Setting parse_settings(const std::string& text, const std::string& file_name) {
  check_key_depth(text, file_name);
  try {
    return convert(toml::parse(text), [&](const toml::node& node) {
      return fmt::format("{}:{}", file_name, std::max<toml::source_index>(node.source().begin.line, 1));
    });
  } catch (const toml::parse_error& error) {
    const toml::source_position at = error.source().begin;
    std::size_t start = 0;
    for (toml::source_index line = 1; line < at.line; ++line) start = text.find('\n', start) + 1;
    const std::string excerpt =
        text.substr(start, std::min<std::size_t>(text.find('\n', start) - start, 120));
    throw InputError(
        fmt::format("{}:{}:{}: {}\n    {}", file_name, at.line, at.column, error.description(), excerpt));
  }
}

void apply_override(Setting& root, const std::string& assignment, const std::string& option,
                    const std::vector<Alternatives>& alternatives) {
  const std::string origin = option + " " + assignment;
  const std::size_t equals = assignment.find('=');
  const std::optional<Setting> key = try_parse(assignment.substr(0, equals) + " = 0", origin);
  if (equals == std::string::npos || !key) throw InputError(origin + ": expected KEY=VALUE, as mesh.level=8");
  std::vector<std::string> path{key->key};
  for (const Setting* inner = &*key; !inner->items.empty();) {
    inner = &inner->items.front();
    path.push_back(inner->key);
  }

  const std::string text = assignment.substr(equals + 1);
  std::optional<Setting> value = try_parse("value = " + text, origin);
  if (!value && text.find_first_of("[{\"") == 0)
    throw InputError(origin + ": the value is not valid TOML; inside a list or table, text needs quotes");
  if (!value) value = Setting::of_text(text);
  value->key = path.back();
  value->origin = origin;

  Setting* table = &root;
  for (std::size_t depth = 0; depth + 1 < path.size(); ++depth) {
    Setting* next = table->find(path[depth]);
    if (next == nullptr) {
      next = &table->items.emplace_back();
      next->key = path[depth];
      next->origin = origin;
    }
    if (path[0] == "systems" && depth == 1) expand_system_name(*next);
    if (next->kind != Setting::Kind::table)
      throw InputError(fmt::format("{}: '{}' is a value, not a table; set it whole", origin, path[depth]));
    table = next;
  }
  for (const std::string& other : replaced_by(path, alternatives))
    table->items.remove_if([&](const Setting& item) { return item.key == other; });
  Setting* existing = table->find(path.back());
  (existing != nullptr ? *existing : table->items.emplace_back()) = *value;
}

}  // namespace sparsepic
