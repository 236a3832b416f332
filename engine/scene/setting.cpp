#include "engine/scene/setting.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

std::string toml_string(const std::string& text) {
  std::string result = "\"";
  for (const unsigned char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += c < 0x20 || c == 0x7f ? fmt::format("\\u{:04x}", c) : std::string(1, c);
  }
  return result + '"';
}

// In the order asked for, which keeps related keys together.
std::vector<const Setting*> read_items(const Setting& table) {
  std::vector<const Setting*> items;
  for (const std::string& key : table.known)
    for (const Setting& item : table.items)
      if (item.read && item.key == key) items.push_back(&item);
  return items;
}

// A system with its options stays on one line.
bool is_section(const Setting& setting, const std::string& parent) {
  return setting.kind == Setting::Kind::table && parent != "systems";
}

void write_section(const Setting& table, const std::string& path, std::string& out) {
  std::string lines;
  for (const Setting* item : read_items(table))
    if (!is_section(*item, path)) lines += fmt::format("{} = {}\n", toml_key(item->key), item->to_toml());
  if (!lines.empty()) out += (path.empty() ? "" : "\n[" + path + "]\n") + lines;
  for (const Setting* item : read_items(table))
    if (is_section(*item, path))
      write_section(*item, (path.empty() ? "" : path + ".") + toml_key(item->key), out);
}

Setting of_kind(Setting::Kind kind) {
  Setting setting;
  setting.kind = kind;
  return setting;
}

}  // namespace

Setting Setting::of_text(std::string value) {
  Setting setting = of_kind(Kind::text);
  setting.text = std::move(value);
  return setting;
}

Setting Setting::of_real(double value) {
  Setting setting = of_kind(Kind::real);
  setting.real = value;
  return setting;
}

Setting Setting::of_integer(std::int64_t value) {
  Setting setting = of_kind(Kind::integer);
  setting.integer = value;
  setting.real = static_cast<double>(value);
  return setting;
}

Setting Setting::of_flag(bool value) {
  Setting setting = of_kind(Kind::flag);
  setting.integer = value ? 1 : 0;
  return setting;
}

Setting* Setting::find(std::string_view name) {
  const auto found = std::find_if(items.begin(), items.end(), [&](auto& item) { return item.key == name; });
  return found == items.end() ? nullptr : &*found;
}

std::string Setting::to_toml() const {
  if (kind == Kind::text) return toml_string(text);
  if (kind == Kind::integer) return fmt::format("{}", integer);
  if (kind == Kind::real) return fmt::format("{}", real);
  if (kind == Kind::flag) return integer != 0 ? "true" : "false";
  std::vector<std::string> entries;
  if (kind == Kind::list) {
    for (const Setting& item : items) entries.push_back(item.to_toml());
    return fmt::format("[{}]", fmt::join(entries, ", "));
  }
  for (const Setting* item : read_items(*this))
    entries.push_back(toml_key(item->key) + " = " + item->to_toml());
  // A system without options goes by its name alone.
  if (entries.size() == 1 && known.front() == "use") return read_items(*this).front()->to_toml();
  return fmt::format("{{ {} }}", fmt::join(entries, ", "));
}

void expand_system_name(Setting& setting) {
  if (setting.kind != Setting::Kind::text) return;
  Setting name = setting;
  name.key = "use";
  setting.kind = Setting::Kind::table;
  setting.items = {name};
}

std::string toml_key(const std::string& key) {
  constexpr std::string_view bare = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-";
  return !key.empty() && key.find_first_not_of(bare) == std::string::npos ? key : toml_string(key);
}

std::string resolved_toml(const Setting& root) {
  std::string out;
  write_section(root, "", out);
  return out;
}

std::vector<std::string> unknown_key_errors(const Setting& table, const std::string& path) {
  std::vector<std::string> errors;
  for (const Setting& item : table.items) {
    const bool keyed = table.kind == Setting::Kind::table;
    const std::string name = keyed ? (path.empty() ? "" : path + ".") + toml_key(item.key) : path;
    if (table.opened && !table.unjudged && !item.read) {
      errors.push_back(
          fmt::format("{}: {}: unknown key{}", item.origin, name, suggest(item.key, table.known)));
    } else {
      const std::vector<std::string> inner = unknown_key_errors(item, name);
      errors.insert(errors.end(), inner.begin(), inner.end());
    }
  }
  return errors;
}

}  // namespace sparsepic
