#include "engine/report/ledger_chart.hpp"

#include <algorithm>

#include "engine/report/table_charts.hpp"

namespace sparsepic::pages {
namespace {

std::vector<std::string> terms_of(const RunTable& table) {
  std::vector<std::string> terms;
  for (const Quantity& quantity : table.quantities)
    if (const std::string& term = quantity.description.ledger;
        !term.empty() && std::ranges::count(terms, term) == 0)
      terms.push_back(term);
  return terms;
}

// Thinning keeps other rows of each column.
std::vector<Point> rate_of(const std::vector<std::string>& terms, const RunHistory& history) {
  std::vector<Point> totals = history.points_of(history.against);
  for (Point& total : totals) total.y = 0;
  for (const Quantity& quantity : history.quantities)
    if (std::ranges::count(terms, quantity.description.ledger) > 0)
      for (Point& total : totals) total.y += value_at(quantity.points, total.x);
  return rates_of(totals);
}

// A profile that has both ends has an odd number of rows.
std::size_t cells_of(const std::vector<Point>& profile) { return profile.size() / 2 * 2; }

double mean_of(const std::vector<Point>& profile) {
  if (profile.size() < 2) return profile.empty() ? no_number : profile.front().y;
  double sum = cells_of(profile) < profile.size() ? -(profile.front().y + profile.back().y) / 2 : 0;
  for (const Point& point : profile) sum += point.y;
  return sum / static_cast<double>(cells_of(profile));
}

// Level lines across the time that the profiles are means over. The profiles also give the sides of the
// domain, which the scene may hold as expressions.
std::vector<Line> gains(const std::filesystem::path& folder, const RunHistory& history) {
  const RunScene& scene = history.scene;
  const std::vector<Point> steps = history.points_of(history_names::step);
  if (steps.empty() || !(steps.back().y > 0)) return {};
  std::vector<RunTable> profiles;
  double volume = 1;
  for (const DescribedTable& described : scene.tables) {
    if (!described.name.starts_with("profiles/") || std::ssize(profiles) == scene.units.dimension) continue;
    const RunTable& table = profiles.emplace_back(read_run_table(folder, described, scene, every_row));
    const std::vector<Point> places = table.points_of(table.against);
    if (!table.fault.empty() || places.size() < 2) return {};
    volume *=
        (places.back().x - places.front().x) *
        std::max<double>(1, static_cast<double>(cells_of(places)) / static_cast<double>(places.size() - 1));
  }
  if (profiles.empty()) return {};
  std::vector<Line> lines;
  for (const std::string& term : terms_of(profiles[0])) {
    double gain = 0;
    for (const Quantity& quantity : profiles[0].quantities)
      if (quantity.description.ledger == term) gain += volume * mean_of(quantity.points);
    const auto at = [&](std::int64_t step) {
      return Point{static_cast<double>(std::max<std::int64_t>(step, 0)) * steps.back().x / steps.back().y,
                   gain};
    };
    std::vector<Point> points{at(profiles[0].step)};
    if (scene.averaged_steps > 1) points.insert(points.begin(), at(profiles[0].step - scene.averaged_steps));
    lines.push_back({"from the " + term + ", in the newest profile", points});
  }
  return lines;
}

}  // namespace

std::string ledger_chart(const std::filesystem::path& folder, const RunHistory& history) {
  const std::vector<std::string> terms = terms_of(history);
  if (terms.empty()) return "";
  std::vector<Line> lines;
  lines.reserve(terms.size());
  for (const std::string& term : terms) lines.push_back({"to the " + term, rate_of({term}, history)});
  if (terms.size() > 1) lines.push_back({terms.size() == 2 ? "to both" : "to all", rate_of(terms, history)});
  std::ranges::move(gains(folder, history), std::back_inserter(lines));
  const UnitLabels& units = history.scene.units;
  if (lines.size() < 2 || std::ranges::all_of(lines, is_all_zero)) return "";
  return line_chart("Power balance", lines, Axis::linear,
                    {axis_label({"time"}, units), axis_label({"power"}, units)});
}

}  // namespace sparsepic::pages
