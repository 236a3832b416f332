#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "engine/api/expression.hpp"

namespace sparsepic {

struct Findings;
struct Setting;

enum class Range { any, non_negative, positive };

// One value of the scene. Reading it never throws: a fault is noted with its file, line and key, a harmless
// value comes back, and the engine reports all faults together before any work starts.
class Value {
 public:
  Value(Setting& setting, std::string path, Findings& findings)
      : setting_(&setting), path_(std::move(path)), findings_(&findings) {}

  // A number, or an expression of constants.
  double real(Range range = Range::any) const;
  std::int64_t integer(std::int64_t min, std::int64_t max = std::numeric_limits<std::int64_t>::max()) const;
  bool flag() const;
  std::string text() const;
  // In any letter case. Returns the spelling that `choices` has.
  std::string choice(const std::vector<std::string>& choices) const;
  Expression expression(const Variables& allowed, Range range = Range::any) const;
  // Of one variable with this name, which an Evaluator takes as x.
  Expression function_of(const std::string& variable, Range range = Range::any) const;
  // The same for up to four, which it takes in this order.
  Expression function_of_all(const std::vector<std::string>& variables, Range range = Range::any) const;
  // Empty after a fault.
  std::vector<Value> list(std::size_t min = 0,
                          std::size_t max = std::numeric_limits<std::size_t>::max()) const;

  bool is_list() const;
  bool is_text() const;
  bool is_table() const;
  bool is_faulty() const;
  // "file:line: key"
  std::string source() const;
  void reject(const std::string& reason) const;
  void warn(const std::string& reason) const;
  // Changes what the resolved scene shows.
  void resolve_to(const std::string& text) const;

 private:
  friend class Options;
  void reject_type(const char* expected) const;
  Expression parse(const Variables& allowed, Range range, const std::array<std::string, 4>& names) const;

  Setting* setting_;
  std::string path_;
  Findings* findings_;
};

// A table of the scene. A key that nobody asks for is reported as unknown.
class Options : public Value {
 public:
  explicit Options(const Value& table);
  // Also takes a bare name, for { use = name }.
  static Options of_system(const Value& name_or_table);

  Value required(const std::string& key) const;
  // The fallback is TOML: get("every", "50"), get("kind", "'fast'").
  Value get(const std::string& key, const std::string& fallback) const;
  std::optional<Value> find(const std::string& key) const;
  Options table(const std::string& key) const { return Options(get(key, "{}")); }
  // Three numbers or expressions, zero by default.
  std::array<Expression, 3> vector(const std::string& key, const Variables& allowed) const;
  std::vector<std::string> keys() const;
  // Drops a key that has no effect here, with a warning if it was set.
  void ignore(const std::string& key, const std::string& reason) const;
  // For a reader that gives up after a fault, so that the keys it never came to are not called unknown.
  void leave_unjudged() const;

 private:
  Value add(const std::string& key, Setting value) const;
};

}  // namespace sparsepic
