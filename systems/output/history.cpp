#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "components/history.hpp"
#include "engine/api/errors.hpp"
#include "engine/api/plan.hpp"
#include "engine/io/result_row.hpp"
#include "systems/output/output.hpp"

namespace sparsepic {
namespace {

using Names = std::vector<std::string>;

// As the header spells them.
Names column_names(const Scene& scene, const std::vector<HistoryColumn>& columns) {
  Names names{history_names::step, history_names::time};
  std::set<std::string> taken(names.begin(), names.end());
  for (const HistoryColumn& column : columns) {
    if (taken.insert(names.emplace_back(csv_text(column.name))).second) continue;
    require_distinct_columns(scene);
    throw InputError(
        fmt::format("a system adds the history column '{}', which is there already", column.name));
  }
  return names;
}

class History {
 public:
  History(const Scene& scene, std::vector<HistoryColumn> columns)
      : scene_(scene), columns_(std::move(columns)), names_(column_names(scene, columns_)) {}

  void operator()(const Context& context) {
    if (context.clock().stage == Stage::fields ||
        !scene_.is_due(scene_.output.history_every, context.clock().row))
      return;
    std::string text = places_.empty() ? open(context.output()) : "";
    const Names values = cells(context);
    Names row(width_);
    for (std::size_t i = 0; i < values.size(); ++i) row[places_[i]] = values[i];
    context.output().append(history_names::file, text + fmt::format("{}\n", fmt::join(row, ",")));
  }

 private:
  // Returns the header if the file needs one. A resumed run may follow other modes: the file then keeps its
  // columns and gains the new ones, with empty cells where there is no value.
  std::string open(Output& output) {
    std::istringstream earlier(output.read(history_names::file).value_or(""));
    const auto next_line = [&](std::string& line) {
      const bool found = static_cast<bool>(std::getline(earlier, line));
      if (line.ends_with('\r')) line.pop_back();
      return found;
    };
    std::string header;
    next_line(header);
    if (header.starts_with("\xEF\xBB\xBF")) header.erase(0, 3);
    Names columns;
    if (!header.empty()) split_header(header, columns);
    std::ranges::transform(columns, columns.begin(), csv_text);
    const std::size_t known = columns.size();
    if (known > 0) keep_to_older_columns(columns);
    for (const std::string& name : names_) {
      places_.push_back(std::find(columns.begin(), columns.end(), name) - columns.begin());
      if (places_.back() == columns.size()) columns.push_back(name);
    }
    width_ = columns.size();

    std::string text = fmt::format("{}\n", fmt::join(columns, ","));
    if (known == 0) return text;
    for (std::string line; next_line(line);) text += line + std::string(width_ - known, ',') + "\n";
    if (text != earlier.view()) output.write(history_names::file, text);
    return "";
  }

  // A run that an older release began has not counted since t = 0 what the newer columns hold, and its
  // readers expect a number in every cell. So it goes on without them.
  void keep_to_older_columns(const Names& in_file) {
    const auto is_newer = [](const HistoryColumn& column) { return column.description.comes_last; };
    for (const HistoryColumn& column : columns_)
      if (is_newer(column) && std::ranges::count(in_file, csv_text(column.name)) > 0) return;
    std::erase_if(columns_, is_newer);
    names_ = column_names(scene_, columns_);
  }

  Names cells(const Context& context) const {
    Names row{std::to_string(context.clock().row),
              fmt::format("{:.17g}", static_cast<double>(context.clock().row) * scene_.dt)};
    for (const HistoryColumn& column : columns_) row.push_back(fmt::format("{:.17g}", column.value(context)));
    return row;
  }

  const Scene& scene_;
  std::vector<HistoryColumn> columns_;
  Names names_;
  std::vector<std::size_t> places_;  // of each name in the file
  std::size_t width_ = 0;
};

}  // namespace

void require_distinct_columns(const Scene& scene) {
  std::map<std::string, std::string> owners;
  for (const SpeciesSpec& species : scene.species)
    if (const auto [owner, is_new] = owners.emplace(csv_text(species.name + "_"), species.name); !is_new)
      throw InputError(
          fmt::format("the species '{}' and '{}' would have columns of the same name; rename one",
                      owner->second, species.name));
}

void install_history(Setup& setup) {
  std::vector<HistoryColumn> columns = setup.plan().history_columns;
  std::stable_partition(columns.begin(), columns.end(),
                        [](const HistoryColumn& column) { return column.leads; });
  std::ranges::stable_partition(columns,
                                [](const HistoryColumn& column) { return !column.description.comes_last; });
  Access access;
  TableDescription table{"history",
                         history_names::time,
                         {{history_names::step, {.is_hidden = true}}, {history_names::time, {"time"}}}};
  for (const HistoryColumn& column : columns) {
    access.uses.insert(access.uses.end(), column.access.uses.begin(), column.access.uses.end());
    table.columns.emplace_back(column.name, column.description);
  }
  setup.plan().tables.push_back(table);
  setup.add_output(history_names::file);
  setup.add_task("history", access, History(setup.scene, columns));
}

}  // namespace sparsepic
