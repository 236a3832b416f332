#include "engine/report/table_charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "engine/report/html.hpp"

namespace sparsepic::pages {
namespace {

using Group = std::vector<const Quantity*>;

// In the order of the columns. One that names no group is alone.
std::vector<Group> groups_of(const RunTable& table) {
  std::vector<Group> groups;
  std::map<std::string, std::size_t> places;
  for (const Quantity& quantity : table.quantities) {
    const std::string& title = quantity.description.group;
    if (quantity.description.is_hidden || &quantity == table.find(table.against)) continue;
    const std::size_t place =
        title.empty() ? groups.size() : places.emplace(title, groups.size()).first->second;
    groups.resize(std::max(groups.size(), place + 1));
    groups[place].push_back(&quantity);
  }
  return groups;
}

// Most of a file's narrow bins hold one particle or none. On a linear axis, wider bins show the shape.
void widen_bins(std::vector<Line>& lines) {
  constexpr int bins = 80;
  double highest = 0;
  for (Line& line : lines) {
    const std::vector<Point> rows = line.points;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const double amount = k == 0 ? 0 : (rows[k - 1].y + rows[k].y) / 2 * (rows[k].x - rows[k - 1].x);
      line.points[k].y = k == 0 ? 0 : line.points[k - 1].y + amount;
      if (amount > 0) highest = std::max(highest, rows[k].x);
    }
  }
  const double width = highest / bins;
  for (Line& line : lines) {
    const std::vector<Point> below = std::exchange(line.points, {});
    for (int bin = 0; bin < bins && width > 0; ++bin)
      line.points.push_back(
          {(bin + 0.5) * width, (value_at(below, (bin + 1) * width) - value_at(below, bin * width)) / width});
  }
}

Axis axis_of(const ColumnDescription& description) {
  return description.is_logarithmic ? Axis::logarithmic : Axis::linear;
}

std::vector<Line> lines_of(const Group& group) {
  const ColumnDescription& first = group.front()->description;
  std::vector<Line> lines;
  for (const Quantity* quantity : group) {
    const ColumnDescription& own = quantity->description;
    const std::string& name = group.size() > 1 ? quantity->name : own.label;
    // On a logarithmic axis an idle total draws nothing, and stays so that the others keep their colours.
    if (!own.is_running_total || first.is_logarithmic || !is_all_zero({"", quantity->points}))
      lines.push_back({own.label.empty() ? name : own.label, drawn_points(*quantity)});
  }
  if (is_distribution(first) && !first.is_logarithmic) widen_bins(lines);
  return lines;
}

std::string charts_of(const RunTable& table, const UnitLabels& units, bool keeps_zeros) {
  const Quantity* against = table.find(table.against);
  if (against == nullptr) return "";
  const ColumnDescription& x = against->description;
  const std::string x_label = axis_label(x, units, x.label.empty() ? against->name : x.label);
  std::string charts;
  for (const Group& group : groups_of(table)) {
    const ColumnDescription& first = group.front()->description;
    std::vector<Line> lines = lines_of(group);
    if (!keeps_zeros && std::ranges::all_of(lines, is_all_zero)) continue;
    std::string title = first.group.empty() ? group.front()->name : first.group;
    if (table.step >= 0) title += fmt::format(" at step {}", table.step);
    keep_highest_lines(title, lines);
    charts +=
        line_chart(title, std::move(lines), axis_of(first), {x_label, axis_label(first, units)}, axis_of(x));
  }
  return charts;
}

// "cross_sections" gives "Cross sections", and "profiles/x" "Profiles".
std::string heading_of(const std::string& table) {
  std::string heading = table.substr(0, table.find('/'));
  std::ranges::replace(heading, '_', ' ');
  if (!heading.empty()) heading[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(heading[0])));
  return heading;
}

}  // namespace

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

std::vector<Point> drawn_points(const Quantity& quantity) {
  return quantity.description.is_running_total ? rates_of(quantity.points) : quantity.points;
}

std::string history_charts(const RunHistory& history) {
  const UnitLabels& units = history.scene.units;
  const std::vector<Point> total = history.points_of(history_names::total_energy);
  const bool relative = !total.empty() && total.front().y != 0;
  const std::string drift =
      line_chart(relative ? "Energy drift: total / first total - 1" : "Energy drift: total - first total",
                 {{"", history.energy_drift()}}, Axis::linear,
                 {axis_label({"time"}, units), relative ? "" : axis_label({"energy"}, units)});
  return grid_of(drift + charts_of(history, units, true));
}

std::string table_sections(const std::filesystem::path& folder, const RunScene& scene,
                           std::vector<std::string>& faults) {
  std::string sections, charts;
  for (std::size_t t = 1; t < scene.tables.size(); ++t) {
    const RunTable table = read_run_table(folder, scene.tables[t], scene, chart_stretches);
    faults.push_back(table.fault);
    charts += charts_of(table, scene.units, false);
    const std::string heading = heading_of(scene.tables[t].name);
    if (t + 1 == scene.tables.size() || heading_of(scene.tables[t + 1].name) != heading)
      sections += section(heading, grid_of(std::exchange(charts, "")));
  }
  return sections;
}

}  // namespace sparsepic::pages
