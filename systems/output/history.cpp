#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "engine/api/errors.hpp"
#include "engine/api/plan.hpp"
#include "systems/measure/totals.hpp"
#include "systems/output/output.hpp"

namespace sparsepic {
namespace {

const std::string history_file = "history.csv";

using Names = std::vector<std::string>;

Names column_names(const Scene& scene, const std::vector<HistoryColumn>& added) {
  Names names{"step",       "time",       "field_energy", "kinetic_energy", "total_energy",
              "momentum_x", "momentum_y", "momentum_z",   "charge",         "particles"};
  for (const std::array<int, 3>& mode : scene.output.modes)
    names.push_back(
        fmt::format("mode_{}", fmt::join(mode.begin(), mode.begin() + scene.mesh.dimension, "_")));
  for (const HistoryColumn& column : added) {
    if (std::find(names.begin(), names.end(), column.name) != names.end())
      throw InputError(
          fmt::format("a system adds the history column '{}', which is there already", column.name));
    names.push_back(column.name);
  }
  return names;
}

class History {
 public:
  History(const Scene& scene, const std::vector<HistoryColumn>& added)
      : scene_(scene), added_(added.size()), names_(column_names(scene, added)) {}

  void operator()(const Context& context) {
    if (!scene_.is_due(scene_.output.history_every, context.clock().step)) return;
    std::string text = places_.empty() ? open(context.output()) : "";
    const Names values = cells(context);
    Names row(width_);
    for (std::size_t i = 0; i < values.size(); ++i) row[places_[i]] = values[i];
    context.output().append(history_file, text + fmt::format("{}\n", fmt::join(row, ",")));
  }

 private:
  // Returns the header if the file needs one. A resumed run may follow other modes: the file then keeps its
  // columns and gains the new ones, with empty cells where there is no value.
  std::string open(Output& output) {
    std::istringstream earlier(output.read(history_file).value_or(""));
    const auto next_line = [&](std::string& line) {
      const bool found = static_cast<bool>(std::getline(earlier, line));
      if (line.ends_with('\r')) line.pop_back();
      return found;
    };
    std::string header;
    next_line(header);
    if (header.starts_with("\xEF\xBB\xBF")) header.erase(0, 3);
    Names columns;
    std::istringstream words(header);
    for (std::string name; std::getline(words, name, ',');) columns.push_back(name);
    const std::size_t known = columns.size();
    for (const std::string& name : names_) {
      places_.push_back(std::find(columns.begin(), columns.end(), name) - columns.begin());
      if (places_.back() == columns.size()) columns.push_back(name);
    }
    width_ = columns.size();

    std::string text = fmt::format("{}\n", fmt::join(columns, ","));
    if (known == 0) return text;
    for (std::string line; next_line(line);) text += line + std::string(width_ - known, ',') + "\n";
    if (text != earlier.view()) output.write(history_file, text);
    return "";
  }

  Names cells(const Context& context) const {
    using namespace components;
    const FieldTotals& mesh = context.read(field_totals)[0];
    const ParticleTotals& before = context.read(totals_before_push)[0];
    const ParticleTotals& after = context.read(totals_after_push)[0];
    Names row{std::to_string(context.clock().step)};
    const auto add = [&](double value) { row.push_back(fmt::format("{:.17g}", value)); };
    for (const double value :
         {context.clock().time(), mesh.energy, before.kinetic_energy, mesh.energy + before.kinetic_energy})
      add(value);
    for (int axis = 0; axis < 3; ++axis) add((before.momentum[axis] + after.momentum[axis]) / 2);
    add(mesh.charge);
    row.push_back(std::to_string(scene_.particles()));
    for (std::size_t i = 0; i < scene_.output.modes.size(); ++i) add(context.read(mode_amplitudes)[i]);
    for (std::size_t i = 0; i < added_; ++i) add(context.read(history_value, static_cast<int>(i))[0]);
    return row;
  }

  const Scene& scene_;
  std::size_t added_;
  Names names_;
  std::vector<std::size_t> places_;  // of each name in the file
  std::size_t width_ = 0;
};

}  // namespace

void install_history(Setup& setup) {
  using namespace components;
  const std::vector<HistoryColumn>& added = setup.plan().history_columns;
  Access access = Access().reads_previous(field_totals).reads(totals_before_push).reads(totals_after_push);
  if (!setup.scene.output.modes.empty()) access.reads_previous(mode_amplitudes);
  if (!added.empty()) access.reads(history_value);
  setup.add_output(history_file);
  setup.add_task("history", access, History(setup.scene, added));
}

}  // namespace sparsepic
