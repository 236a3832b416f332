#include "engine/api/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/scene/formula/translate.hpp"
#include "engine/scene/setting.hpp"
#include "engine/scene/toml_input.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

using Kind = Setting::Kind;

const char* range_fault(double number, Range range) {
  if (!std::isfinite(number)) return "must be finite";
  if (range == Range::positive && number <= 0) return "must be positive";
  if (range == Range::non_negative && number < 0) return "must not be negative";
  return nullptr;
}

}  // namespace

bool Value::is_list() const { return setting_->kind == Kind::list; }
bool Value::is_text() const { return setting_->kind == Kind::text; }
bool Value::is_table() const { return setting_->kind == Kind::table; }
bool Value::is_faulty() const { return setting_->faulty; }
std::string Value::source() const { return setting_->origin + ": " + path_; }
void Value::warn(const std::string& reason) const { findings_->warnings.push_back(source() + ": " + reason); }
void Value::resolve_to(const std::string& text) const { setting_->text = text; }

// One message a value is enough; later ones would only follow from the first.
void Value::reject(const std::string& reason) const {
  if (!std::exchange(setting_->faulty, true)) findings_->errors.push_back(source() + ": " + reason);
}

void Value::reject_type(const char* expected) const {
  const std::string found = setting_->kind == Kind::table ? "a table" : setting_->to_toml().substr(0, 80);
  reject(fmt::format("expected {}, not {}", expected, found));
}

Expression Value::expression(const Variables& allowed, Range range) const {
  return parse(allowed, range, formula::coordinate_names);
}

Expression Value::function_of(const std::string& variable, Range range) const {
  return function_of_all({variable}, range);
}

Expression Value::function_of_all(const std::vector<std::string>& variables, Range range) const {
  Variables allowed{};
  formula::VariableNames names;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    allowed.at(i) = true;
    names[i] = variables[i];
  }
  Expression result = parse(allowed, range, names);
  for (int i = 0; i < std::ssize(variables); ++i)
    if (result.uses(i) && findings_->constants.contains(names[i]))
      warn(fmt::format("here '{}' is the variable, and not the scene's constant of that name", names[i]));
  return result;
}

Expression Value::parse(const Variables& allowed, Range range, const formula::VariableNames& names) const {
  Expression result(setting_->real);
  if (is_text()) {
    try {
      result = Expression(setting_->text, findings_->constants, allowed, names);
    } catch (const InputError& error) {
      reject(error.what());
    }
  } else if (setting_->kind != Kind::integer && setting_->kind != Kind::real) {
    reject_type("a number or an expression");
  }
  if (const char* fault = result.is_constant() ? range_fault(result.value(), range) : nullptr)
    reject(fmt::format("{}, but is {}", fault, result.value()));
  if (is_faulty()) result = Expression(1);
  result.source = source();
  return result;
}

double Value::real(Range range) const { return expression({}, range).value(); }

std::int64_t Value::integer(std::int64_t min, std::int64_t max) const {
  if (setting_->kind != Kind::integer && setting_->kind != Kind::real && !is_text())
    reject_type("a whole number");
  std::int64_t number = setting_->integer;
  if (setting_->kind != Kind::integer) {
    const double value = real();
    if (value != std::floor(value)) reject(fmt::format("must be a whole number, but is {}", value));
    if (std::abs(value) >= 0x1p63) reject(fmt::format("{} is too large", value));
    if (!is_faulty()) number = static_cast<std::int64_t>(value);
  }
  if (max == std::numeric_limits<std::int64_t>::max() && number < min)
    reject(fmt::format("must be at least {}, but is {}", min, number));
  if (number < min || number > max) reject(fmt::format("must be from {} to {}, but is {}", min, max, number));
  return is_faulty() ? std::clamp<std::int64_t>(1, min, max) : number;
}

bool Value::flag() const {
  if (setting_->kind != Kind::flag) reject_type("true or false");
  return setting_->integer != 0;
}

std::string Value::text() const {
  if (!is_text()) reject_type("text in quotes");
  return setting_->text;
}

std::string Value::choice(const std::vector<std::string>& choices) const {
  const std::string typed = text();
  for (const std::string& option : choices)
    if (lower_case(option) == lower_case(typed)) return setting_->text = option;
  reject(fmt::format(
      "unknown choice '{}'{}", typed,
      choices.empty() ? "; none is built in, so load one with --plugin" : suggest(typed, choices)));
  return choices.empty() ? "" : choices.front();
}

std::vector<Value> Value::list(std::size_t min, std::size_t max) const {
  const std::size_t size = setting_->items.size();
  if (!is_list()) reject_type("a list in square brackets");
  if (size < min || size > max)
    reject(fmt::format("expected {} values, not {}",
                       min == max ? fmt::format("{}", min) : fmt::format("{} to {}", min, max), size));
  std::vector<Value> values;
  if (!is_faulty())
    for (Setting& item : setting_->items)
      values.emplace_back(item, fmt::format("{}[{}]", path_, values.size()), *findings_);
  return values;
}

Options::Options(const Value& table) : Value(table) {
  if (setting_->kind != Kind::table) reject_type("a table");
  setting_->opened = setting_->kind == Kind::table;
}

Options Options::of_system(const Value& name_or_table) {
  expand_system_name(*name_or_table.setting_);
  return Options(name_or_table);
}

std::optional<Value> Options::find(const std::string& key) const {
  std::vector<std::string>& known = setting_->known;
  if (std::find(known.begin(), known.end(), key) == known.end()) known.push_back(key);
  Setting* item = setting_->find(key);
  if (item == nullptr) return std::nullopt;
  item->read = true;
  return Value(*item, (path_.empty() ? "" : path_ + ".") + toml_key(key), *findings_);
}

Value Options::add(const std::string& key, Setting value) const {
  value.key = key;

  value.origin = setting_->origin;
  value.faulty = !setting_->opened;  // what is not a table has been reported already
  setting_->items.push_back(std::move(value));
  return *find(key);
}

Value Options::required(const std::string& key) const {
  if (const std::optional<Value> value = find(key)) return *value;
  Value missing = add(key, Setting::of_text("required"));
  missing.reject("is missing");
  return missing;
}

Value Options::get(const std::string& key, const std::string& fallback) const {
  if (const std::optional<Value> value = find(key)) return *value;
  return add(key, parse_settings("value = " + fallback, "default").items.front());
}

std::array<Expression, 3> Options::vector(const std::string& key, const Variables& allowed) const {
  std::array<Expression, 3> components;
  int axis = 0;
  for (const Value& value : get(key, "[0, 0, 0]").list(3, 3)) components[axis++] = value.expression(allowed);
  return components;
}

std::vector<std::string> Options::keys() const {
  std::vector<std::string> names;
  if (setting_->opened)
    for (const Setting& item : setting_->items) names.push_back(item.key);
  return names;
}

void Options::leave_unjudged() const { setting_->unjudged = true; }

void Options::ignore(const std::string& key, const std::string& reason) const {
  if (const std::optional<Value> value = find(key)) value->warn("ignored, since " + reason);
  setting_->items.remove_if([&](const Setting& item) { return item.key == key; });
}

}  // namespace sparsepic
