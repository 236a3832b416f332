#include "engine/report/history_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "components/mesh.hpp"
#include "engine/report/chart.hpp"
#include "engine/report/html.hpp"

namespace sparsepic::pages {
namespace {

// Notes the columns that it has dealt with, as the header spells them.
std::string species_charts(const RunHistory& history, std::set<std::string>& shown) {
  std::string charts;
  for (const ColumnGroup& group : species_groups(history.scene)) {
    std::vector<Line> lines;
    for (const auto& [name, label] : group.columns) {
      shown.insert(csv_text(name));
      const Line line{label, history.points_of(name)};
      if (!group.as_rates)
        lines.push_back(line);
      else if (!is_all_zero(line) || group.axis == Axis::logarithmic)  // a process keeps its colour
        lines.push_back({label, rates_of(line.points)});
    }
    std::string title = group.title;
    keep_highest_lines(title, lines);
    charts += line_chart(title, lines, group.axis, {history.scene.units.time(), group.y_label});
  }
  return charts;
}

}  // namespace

std::vector<ColumnGroup> species_groups(const RunScene& scene) {
  const UnitLabels& units = scene.units;
  ColumnGroup counts{"Macro-particles", "count"}, numbers{"Physical particles", units.total("number", "")},
      energies{"Kinetic energy by species", units.total("energy", "J")},
      births{"Creation and attachment", units.total("rate", "1/s"), true},
      losses{"Particles absorbed by the walls", units.total("rate", "1/s"), true},
      powers{"Power to the walls", units.total("power", "W"), true},
      heating{"Power to the gas", units.total("power", "W"), true};
  std::vector<ColumnGroup> collisions;
  for (const std::string& name : scene.species) {
    counts.columns.push_back({name + "_particles", name});
    numbers.columns.push_back({name + "_number", name});
    energies.columns.push_back({name + "_kinetic_energy", name});
    births.columns.push_back({name + "_created", name + " created"});
    births.columns.push_back({name + "_attached", name + " attached"});
    for (const char* wall : wall_names) {
      const std::string label = fmt::format("{} at {}", name, wall);
      losses.columns.push_back({fmt::format("{}_absorbed_{}", name, wall), label});
      powers.columns.push_back({fmt::format("{}_energy_{}", name, wall), label});
    }
    heating.columns.push_back({name + "_energy_gas", name});
    collisions.push_back({"Collisions of " + name, units.total("rate", "1/s"), true, Axis::logarithmic});
    for (const RunScene::Process& process : scene.processes)
      if (process.species == name) collisions.back().columns.push_back({process.column(), process.name});
  }
  std::vector<ColumnGroup> groups{counts, numbers, energies, births, losses, powers, heating};
  groups.insert(groups.end(), collisions.begin(), collisions.end());
  return groups;
}

std::vector<Point> rates_of(const std::vector<Point>& totals) {
  constexpr double windows = 100;
  std::vector<Point> rates;
  for (std::size_t from = 0, to = 1; to < totals.size(); ++to) {
    const double span = totals[to].x - totals[from].x;
    if (!(span > 0) || span < (totals.back().x - totals.front().x) / windows * (1 - 1e-9)) continue;
    rates.push_back({totals[from].x + span / 2, (totals[to].y - totals[from].y) / span});
    from = to;
  }
  return rates;
}

std::string history_charts(const RunHistory& history) {
  constexpr std::size_t modes_a_chart = 8, max_modes = 64;
  const UnitLabels& units = history.scene.units;
  const auto lines_of = [&](const std::vector<std::string>& names) {
    std::vector<Line> lines(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) lines[i] = {names[i], history.points_of(names[i])};
    return lines;
  };
  std::string charts = line_chart(
      "Energies",
      lines_of({history_names::field_energy, history_names::kinetic_energy, history_names::total_energy}),
      Axis::logarithmic, {units.time(), units.total("energy", "J")});
  const std::vector<Point> total = history.points_of(history_names::total_energy);
  const bool relative = !total.empty() && total.front().y != 0;
  charts +=
      line_chart(relative ? "Energy drift: total / first total - 1" : "Energy drift: total - first total",
                 {{"", history.energy_drift()}}, Axis::linear,
                 {units.time(), relative ? "" : units.total("energy", "J")});
  std::set<std::string> shown;
  charts += species_charts(history, shown);

  std::vector<std::vector<std::string>> groups;
  std::size_t modes = 0;
  for (const Quantity& quantity : history.quantities) {
    if (!quantity.is_mode() || modes++ >= max_modes) continue;
    if (groups.empty() || groups.back().size() == modes_a_chart) groups.emplace_back();
    groups.back().push_back(quantity.name);
  }
  for (const std::vector<std::string>& group : groups)
    charts += line_chart("Modes of the density", lines_of(group), Axis::logarithmic,
                         {units.time(), units.of("amplitude", "C/m³")});
  charts += line_chart("Momentum", lines_of({history_names::momentum.begin(), history_names::momentum.end()}),
                       Axis::linear, {units.time(), units.total("momentum", "kg m/s")});
  for (const Quantity& quantity : history.quantities)
    if (quantity.is_added() && !shown.contains(csv_text(quantity.name)))
      charts += line_chart(quantity.name, {{"", quantity.points}}, Axis::linear, {units.time()});
  return grid_of(charts) +
         (modes > max_modes ? fmt::format("<p>See history.csv for {} more modes.</p>\n", modes - max_modes)
                            : "");
}

}  // namespace sparsepic::pages
