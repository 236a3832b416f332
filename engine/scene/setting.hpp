#pragma once

#include <cstdint>
#include <list>
#include <string>
#include <string_view>
#include <vector>

#include "engine/api/findings.hpp"

namespace sparsepic {

// A node of the scene's tree. Reading marks the nodes and fills in the defaults, so that afterwards the
// unmarked ones are the unknown keys, and the marked ones are the resolved scene.
struct Setting {
  enum class Kind { table, list, text, integer, real, flag };

  Kind kind = Kind::table;
  std::string key;
  std::string origin;  // "file:line", or the --set that gave it
  std::string text;
  double real = 0;
  std::int64_t integer = 0;
  std::list<Setting> items;

  bool read = false;
  bool faulty = false;
  bool opened = false;             // as a table, so its keys are checked
  bool unjudged = false;           // a fault cut its reading short, so its unread keys may be valid
  std::vector<std::string> known;  // the keys asked of it, in order

  static Setting of_text(std::string value);
  static Setting of_real(double value);
  static Setting of_integer(std::int64_t value);
  static Setting of_flag(bool value);

  Setting* find(std::string_view name);
  // As it would stand to the right of "=".
  std::string to_toml() const;
};

// Turns "name" into { use = "name" }, and leaves anything else as it is.
void expand_system_name(Setting& setting);

// A key, quoted if TOML needs that.
std::string toml_key(const std::string& key);

// The settings that were read, as a scene file.
std::string resolved_toml(const Setting& root);

std::vector<std::string> unknown_key_errors(const Setting& table, const std::string& path = "");

}  // namespace sparsepic
