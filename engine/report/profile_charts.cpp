#include "engine/report/profile_charts.hpp"

#include <fmt/format.h>

#include <utility>

#include "components/mesh.hpp"
#include "engine/io/group_name.hpp"
#include "engine/report/chart.hpp"
#include "engine/report/html.hpp"
#include "engine/report/newest_files.hpp"
#include "engine/report/run_files.hpp"

namespace sparsepic::pages {
namespace {

std::string charts_along(int axis, const RunTable& table, std::int64_t step, const RunScene& scene) {
  const char letter = "xyz"[axis];
  std::string charts;
  const auto chart = [&](const std::string& title, const std::string& y_label, std::vector<Line> lines) {
    if (std::ranges::all_of(lines, is_all_zero)) return;
    charts += line_chart(fmt::format("{} along {} at step {}", title, letter, step), std::move(lines),
                         Axis::linear, {scene.units.axis(axis), y_label});
  };
  const auto by_species = [&](const std::string& ending) {
    std::vector<Line> lines;
    lines.reserve(scene.species.size());
    for (const std::string& name : scene.species) lines.push_back({name, table.points_of(name + ending)});
    return lines;
  };
  const UnitLabels& units = scene.units;
  chart("Density", units.of("density", "m⁻³"), by_species("_density"));
  chart("Potential", units.of("potential", "V"), {{"", table.points_of("phi")}});
  std::vector<Line> fields;
  for (const char* name : {"ex", "ey", "ez"}) fields.push_back({name, table.points_of(name)});
  chart("Electric field", units.of("field", "V/m"), fields);
  chart("Temperature", units.of("temperature", "eV"), by_species("_temperature"));
  for (const char component : {'x', 'y', 'z'})
    chart(fmt::format("Mean v{}", component), units.of(fmt::format("v{}", component), "m/s"),
          by_species(fmt::format("_velocity_{}", component)));
  chart("Power from the field", units.of("power density", "W/m³"), by_species("_power"));
  chart("Creation rate", units.of("rate", "m⁻³ s⁻¹"), by_species("_creation_rate"));
  return charts;
}

// Few particles reach a wall, so most of the file's narrow bins hold none or one. These bins are wider.
std::vector<Line> wall_spectra(const RunTable& table) {
  constexpr int bins = 80;
  std::vector<Line> lines;
  double highest = 0;
  for (const char* wall : wall_names) {
    const std::vector<Point> rows = table.points_of(wall);
    if (rows.empty()) continue;
    lines.push_back({wall, {{rows[0].x, 0}}});
    std::vector<Point>& below = lines.back().points;
    for (std::size_t k = 1; k < rows.size(); ++k) {
      const double flux = (rows[k - 1].y + rows[k].y) / 2 * (rows[k].x - rows[k - 1].x);
      below.push_back({rows[k].x, below.back().y + flux});
      if (flux > 0) highest = std::max(highest, rows[k].x);
    }
  }
  if (!(highest > 0)) return {};
  const double width = highest / bins;
  for (Line& line : lines) {
    const std::vector<Point> below = std::exchange(line.points, {});
    for (int bin = 0; bin < bins; ++bin)
      line.points.push_back(
          {(bin + 0.5) * width, (value_at(below, (bin + 1) * width) - value_at(below, bin * width)) / width});
  }
  return lines;
}

}  // namespace

std::string profile_charts(const std::filesystem::path& folder, const RunScene& scene,
                           std::vector<std::string>& faults) {
  const std::map<std::string, NewestFile> files = newest_files(folder / "profiles", ".csv");
  std::string charts;
  for (int axis = 0; axis < 3; ++axis) {
    const std::string letter{"xyz"[axis]};
    if (!files.contains(letter)) continue;
    const RunTable table = read_run_table(files.at(letter).path, letter, chart_stretches);
    faults.push_back(table.fault);
    charts += charts_along(axis, table, files.at(letter).step, scene);
  }
  return grid_of(charts);
}

std::string spectrum_charts(const std::filesystem::path& folder, const RunScene& scene,
                            std::vector<std::string>& faults) {
  const std::map<std::string, NewestFile> files = newest_files(folder / "spectra", ".csv");
  std::string charts;
  for (const std::string& species : scene.species) {
    const auto file = files.find(file_stem(species));
    if (file == files.end()) continue;
    const RunTable table = read_run_table(file->second.path, "energy", every_row);
    faults.push_back(table.fault);
    const auto chart = [&](const std::string& title, Axis axis, const std::string& y_label,
                           const std::vector<Line>& lines) {
      if (std::ranges::all_of(lines, is_all_zero)) return;
      charts += line_chart(fmt::format("{} at step {}", title, file->second.step), lines, axis,
                           {scene.units.of("energy", "eV"), y_label});
    };
    chart("Energy spectrum of " + species, Axis::logarithmic, scene.units.of("distribution", "m⁻³ eV⁻¹"),
          {{"", table.points_of("volume")}});
    chart("Flux of " + species + " to the walls", Axis::linear, scene.units.of("flux", "m⁻² s⁻¹ eV⁻¹"),
          wall_spectra(table));
  }
  return grid_of(charts);
}

}  // namespace sparsepic::pages
