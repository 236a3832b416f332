#include "engine/report/power_chart.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "components/mesh.hpp"
#include "engine/report/chart.hpp"
#include "engine/report/history_charts.hpp"
#include "engine/report/newest_files.hpp"

namespace sparsepic::pages {
namespace {

// Of the energy that all species have brought to these places. Thinning keeps other rows of each column.
std::vector<Point> power_to(const std::vector<std::string>& places, const RunHistory& history) {
  std::vector<Point> totals = history.points_of(history_names::time);
  for (Point& total : totals) total.y = 0;
  for (const std::string& species : history.scene.species)
    for (const std::string& place : places) {
      const std::vector<Point> column = history.points_of(fmt::format("{}_energy_{}", species, place));
      for (Point& total : totals) total.y += value_at(column, total.x);
    }
  return rates_of(totals);
}

// Between walls a profile has both ends, and so an odd number of rows.
std::size_t cells_of(const std::vector<Point>& profile) { return profile.size() / 2 * 2; }

double mean_of(const std::vector<Point>& profile) {
  if (profile.size() < 2) return profile.empty() ? no_number : profile.front().y;
  double sum = cells_of(profile) < profile.size() ? -(profile.front().y + profile.back().y) / 2 : 0;
  for (const Point& point : profile) sum += point.y;
  return sum / static_cast<double>(cells_of(profile));
}

// A level line across the time that the profiles are means over. They also give the sides of the domain,
// which the scene may hold as expressions.
std::vector<Point> power_from_field(const std::filesystem::path& folder, const RunHistory& history) {
  const RunScene& scene = history.scene;
  const std::map<std::string, NewestFile> files = newest_files(folder / "profiles", ".csv");
  const std::vector<Point> steps = history.points_of(history_names::step);
  if (!files.contains("x") || steps.empty() || !(steps.back().y > 0)) return {};
  double power = 0;
  for (int axis = 0; axis < std::min(scene.units.dimension, 3); ++axis) {
    const std::string letter{"xyz"[axis]};
    if (!files.contains(letter)) return {};
    const RunTable table = read_run_table(files.at(letter).path, letter, every_row);
    const std::vector<Point> places = table.points_of(letter);
    if (!table.fault.empty() || places.size() < 2) return {};
    if (axis == 0)
      for (const std::string& species : scene.species) power += mean_of(table.points_of(species + "_power"));
    power *=
        (places.back().x - places.front().x) *
        std::max<double>(1, static_cast<double>(cells_of(places)) / static_cast<double>(places.size() - 1));
  }
  const auto at = [&](std::int64_t step) {
    return Point{static_cast<double>(step) * steps.back().x / steps.back().y, power};
  };
  const std::int64_t end = files.at("x").step;
  if (scene.averaged_steps <= 1) return {at(end)};
  return {at(std::max<std::int64_t>(end - scene.averaged_steps, 0)), at(end)};
}

}  // namespace

std::string power_balance_chart(const std::filesystem::path& folder, const RunHistory& history) {
  const RunScene& scene = history.scene;
  if (scene.processes.empty()) return "";
  std::vector<std::string> places(wall_names.begin(), wall_names.end());
  const std::vector<Point> to_walls = power_to(places, history);
  places.emplace_back("gas");
  return line_chart("Power balance",
                    {{"to the walls", to_walls},
                     {"to the gas", power_to({"gas"}, history)},
                     {"to both", power_to(places, history)},
                     {"from the field, in the newest profile", power_from_field(folder, history)}},
                    Axis::linear, {scene.units.time(), scene.units.total("power", "W")});
}

}  // namespace sparsepic::pages
