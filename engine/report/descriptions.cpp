#include "engine/report/descriptions.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>

#include "components/history.hpp"
#include "engine/api/errors.hpp"
#include "engine/io/group_name.hpp"
#include "engine/io/json.hpp"
#include "engine/io/result_row.hpp"
#include "engine/io/text_file.hpp"

namespace sparsepic {
namespace {

#include "column_tables.inc"  // units_json and released_columns_json

const std::map<std::string, std::string ColumnDescription::*> text_keys{
    {"kind", &ColumnDescription::unit},       {"group", &ColumnDescription::group},
    {"label", &ColumnDescription::label},     {"species", &ColumnDescription::species},
    {"surface", &ColumnDescription::surface}, {"ledger", &ColumnDescription::ledger}};
const std::map<std::string, bool ColumnDescription::*> flag_keys{
    {"running_total", &ColumnDescription::is_running_total},
    {"logarithmic", &ColumnDescription::is_logarithmic},
    {"hidden", &ColumnDescription::is_hidden}};

// Empty for a unit that a plug-in has spelled out.
Json kind_named(const std::string& name) {
  static const Json kinds = Json::parse(units_json)["kinds"];
  return kinds.value(name, Json::object());
}

std::string unit_of(const std::string& kind, const UnitLabels& units) {
  const Json unit = kind_named(kind).value(units.is_si ? "si" : "plasma", Json(kind));
  return (unit.is_array() ? unit[std::clamp(units.dimension, 1, 3) - 1] : unit).get<std::string>();
}

ColumnDescription description_in(const Json& entry) {
  ColumnDescription description;
  for (const auto& [key, member] : text_keys) description.*member = entry.value(key, "");
  for (const auto& [key, member] : flag_keys) description.*member = entry.value(key, false);
  return description;
}

// What follows the species' name in a column's name, which the header may have guarded.
std::optional<std::string> ending_after(const std::string& species, const std::string& column) {
  std::vector<std::string> prefix;
  split_cells(csv_text(species + "_"), prefix);
  return column.starts_with(prefix[0]) ? std::optional(column.substr(prefix[0].size())) : std::nullopt;
}

std::optional<ColumnDescription> by_rule(const Json& rule, const std::string& name,
                                         const std::string& species, const std::string& subject) {
  for (const Json& entry : rule["names"]) {
    const auto& pattern = entry.get_ref<const std::string&>();
    if (fnmatch(pattern.c_str(), name.c_str(), 0) != 0) continue;
    const std::string rest = name.substr(std::min(pattern.find_first_of("[*"), name.size()));
    ColumnDescription description = description_in(rule);
    for (std::string* text : {&description.group, &description.label})
      *text = fmt::format(fmt::runtime(*text), fmt::arg("species", species), fmt::arg("rest", rest),
                          fmt::arg("subject", subject));
    return description;
  }
  return std::nullopt;
}

}  // namespace

std::string descriptions_text(const std::vector<TableDescription>& tables, const UnitLabels& units) {
  Json all = Json::object();
  for (const TableDescription& table : tables) {
    Json::object_t columns;
    for (const auto& [name, description] : table.columns) {
      Json entry{{"unit", unit_of(description.unit, units)}};
      for (const auto& [key, member] : text_keys)
        if (!(description.*member).empty()) entry[key] = description.*member;
      for (const auto& [key, member] : flag_keys)
        if (description.*member) entry[key] = true;
      columns.emplace_back(name, std::move(entry));
    }
    all[table.name] = {{"against", table.against}, {"columns", std::move(columns)}};
  }
  return json_text(all, 1) + "\n";
}

namespace pages {

// Where one species' name starts another's, a column belongs to the longer.
ColumnDescription DescribedTable::describe(const std::string& column,
                                           const std::vector<std::string>& species) const {
  if (const auto found = columns.find(csv_text(column)); found != columns.end()) return found->second;
  static const Json released = Json::parse(released_columns_json);
  const auto rules = released.find(name.substr(0, name.find('/')));
  if (rules == released.end()) return {};
  std::vector<std::string> owners = species;
  std::ranges::stable_sort(owners, std::greater(), &std::string::size);
  for (const Json& rule : *rules) {
    if (!rule.contains("of_species")) {
      if (const auto found = by_rule(rule, column, "", subject)) return *found;
      continue;
    }
    for (const std::string& owner : owners)
      if (const auto ending = ending_after(owner, column))
        if (const auto found = by_rule(rule, *ending, owner, subject)) return *found;
  }
  return {};
}

std::vector<DescribedTable> read_descriptions(const std::filesystem::path& folder,
                                              const std::vector<std::string>& species, std::string& fault) {
  std::vector<DescribedTable> tables{{"history", history_names::time}};
  for (const std::string axis : {"x", "y", "z"}) tables.push_back({"profiles/" + axis, axis, axis});
  for (const std::string& name : species) tables.push_back({"spectra/" + file_stem(name), "energy", name});
  tables.push_back({"cross_sections", "energy"});
  if (std::error_code ignored; !std::filesystem::is_regular_file(folder / descriptions_file, ignored))
    return tables;
  try {
    const auto shallow = [](int depth, nlohmann::json::parse_event_t, nlohmann::json&) { return depth <= 4; };
    const auto all = nlohmann::json::parse(read_text(folder / descriptions_file, 100'000'000), shallow);
    for (const auto& [name, entry] : all.items()) {
      if (name.starts_with('/') || name.find("../") != std::string::npos) continue;  // not in this folder
      auto table = std::ranges::find(tables, name, &DescribedTable::name);
      if (table == tables.end()) table = tables.insert(table, {name, entry.at("against").get<std::string>()});
      for (const auto& [column, description] : entry.at("columns").items())
        table->columns[csv_text(column)] = description_in(description);
    }
  } catch (const nlohmann::json::exception&) {
    fault = descriptions_file + " is damaged, so some charts may lack their units";
  } catch (const InputError& error) {
    fault = error.what();
  }
  return tables;
}

std::string axis_label(const ColumnDescription& description, const UnitLabels& units,
                       const std::string& name) {
  const Json known = kind_named(description.unit);
  const bool is_rate = description.is_running_total;
  const std::string kind = is_rate ? known.value("rate", description.unit) : description.unit;
  std::string unit = unit_of(kind, units);
  for (const auto& [power, raised] : {std::pair{"^2", "²"}, {"^3", "³"}})
    if (const std::size_t at = unit.find(power); at != std::string::npos) unit.replace(at, 2, raised);
  if (is_rate && !known.contains("rate")) unit += unit.empty() ? "per unit time" : " per unit time";
  const std::string what = name.empty() && !known.empty() ? kind : name;
  if (what.empty()) return unit;
  return unit.empty() || unit == "1" ? what : fmt::format("{} ({})", what, unit);
}

bool is_distribution(const ColumnDescription& description) {
  return kind_named(description.unit).contains("is_distribution");
}

}  // namespace pages
}  // namespace sparsepic
