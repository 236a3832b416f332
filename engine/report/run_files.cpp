#include "engine/report/run_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "components/history.hpp"
#include "engine/api/errors.hpp"
#include "engine/io/json.hpp"
#include "engine/io/text_file.hpp"
#include "engine/report/newest_files.hpp"

namespace sparsepic::pages {
namespace {

// A kill may have torn the history's last row, unless the summary shows that the run ended there. Other
// tables are written whole.
bool may_be_torn(const std::filesystem::path& path, const std::vector<std::string>& row) {
  return path.filename() == history_names::file &&
         (row.size() < history_names::standard.size() ||
          cell_number(row.front()) != read_run_summary(path.parent_path()).number("steps"));
}

// What was read before a fault stays in `table` and `curves`.
void read_rows(const std::filesystem::path& path, const DescribedTable& described, const RunScene& scene,
               std::size_t max_stretches, RunTable& table, std::vector<Curve>& curves) {
  const std::string file = path.filename().string(), &x_column = described.against;
  constexpr std::size_t longest_line = std::size_t{16} << 20;  // there can be thousands of columns
  LineReader reader(path, std::numeric_limits<std::size_t>::max(), longest_line);
  std::vector<std::string> cells;
  split_header(reader.next().value_or(""), cells);
  const std::size_t x_index = std::find(cells.begin(), cells.end(), x_column) - cells.begin();
  if (x_index == cells.size())
    throw InputError(fmt::format("{} has no column '{}' between commas", file, x_column));
  for (const std::string& name : cells) {
    table.places.emplace(csv_text(name), table.quantities.size());
    table.quantities.push_back({name, {}, no_number, described.describe(name, scene.species)});
    curves.emplace_back(is_distribution(table.quantities.back().description) ? every_row : max_stretches);
  }

  while (const std::optional<std::string_view> line = reader.next()) {
    if (line->empty()) continue;
    split_cells(*line, cells);
    if (!reader.line_was_ended() && may_be_torn(path, cells)) continue;
    const double x = cells.size() == curves.size() ? cell_number(cells[x_index]) : no_number;
    if (!std::isfinite(x)) {
      if (table.fault.empty())
        table.fault = fmt::format("{}:{}: this is not a row, and is left out", file, reader.line_number());
      continue;
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
      table.quantities[i].last = cell_number(cells[i]);
      curves[i].add({x, table.quantities[i].last});
    }
  }
}

}  // namespace

const Quantity* RunTable::find(const std::string& name) const {
  const auto place = places.find(csv_text(name));
  return place == places.end() ? nullptr : &quantities[place->second];
}

std::vector<Point> RunTable::points_of(const std::string& name) const {
  const Quantity* found = find(name);
  return found == nullptr ? std::vector<Point>() : found->points;
}

std::vector<Point> RunHistory::energy_drift() const {
  if (scene.is_open) return {};
  std::vector<Point> points = points_of(history_names::total_energy);
  const double first = points.empty() ? 0 : points.front().y;
  for (Point& point : points) point.y = (point.y - first) / (first != 0 ? first : 1);
  return points;
}

double RunHistory::largest_energy_drift() const {
  double largest = no_number;
  for (const Point& point : energy_drift()) largest = std::fmax(largest, std::abs(point.y));
  return largest;
}

RunTable read_run_table(const std::filesystem::path& folder, const DescribedTable& described,
                        const RunScene& scene, std::size_t max_stretches) {
  const std::size_t slash = described.name.find('/');
  const auto [step, path] =
      slash == std::string::npos
          ? NewestFile{-1, folder / (described.name + ".csv")}
          : newest_files(folder / described.name.substr(0, slash), ".csv")[described.name.substr(slash + 1)];
  RunTable table;
  table.against = described.against;
  table.step = step;
  std::vector<Curve> curves;
  std::error_code ignored;
  try {
    if (std::filesystem::is_regular_file(path, ignored))
      read_rows(path, described, scene, max_stretches, table, curves);
  } catch (const InputError& error) {
    table.fault = error.what();
  }
  for (std::size_t i = 0; i < curves.size(); ++i) table.quantities[i].points = curves[i].points();
  return table;
}

RunHistory read_run_history(const std::filesystem::path& folder, std::size_t max_stretches) {
  const RunScene scene = read_run_scene(folder);
  RunHistory history{read_run_table(folder, scene.tables[0], scene, max_stretches), scene};
  const std::vector<Point> counts =
      history.points_of(history_names::particles);  // which a plug-in can change
  if (std::ranges::any_of(counts, [&](const Point& count) { return count.y != counts.front().y; }))
    history.scene.is_open = true;
  for (const Quantity& quantity : history.quantities)  // the scene has vouched for its walls alone
    if (const std::string& surface = quantity.description.surface; !surface.empty())
      history.scene.is_open |= std::ranges::count(wall_names, surface) == 0;
  return history;
}

RunSummary read_run_summary(const std::filesystem::path& folder) {
  RunSummary summary;
  const std::filesystem::path path = folder / "summary.json";
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return summary;
  Json json;
  try {
    const auto shallow = [](int depth, Json::parse_event_t, Json&) { return depth <= 5; };
    json = Json::parse(read_text(path, 10'000'000), shallow, false);
    if (!json.is_object()) throw InputError("summary.json is damaged, and is left out");
  } catch (const InputError& error) {
    summary.fault = error.what();
    return summary;
  }
  for (const auto& [key, value] : json.items()) {
    if (value.is_string()) summary.texts[key] = value.get<std::string>();
    if (value.is_number()) summary.numbers[key] = value.get<double>();
  }
  if (json.contains("checksums")) summary.checksums = json_text(json["checksums"]);
  for (const Json& use : json["grids"])
    if (use.contains("step") && use.contains("levels"))
      summary.grids.emplace_back(json_text(use["step"]), json_text(use["levels"]));
  for (const Json& warning : json["warnings"])
    if (warning.is_string()) summary.warnings.push_back(warning.get<std::string>());
  for (const auto& [system, seconds] : json["seconds"].items())
    if (seconds.is_number()) summary.seconds.emplace_back(system, seconds.get<double>());
  return summary;
}

}  // namespace sparsepic::pages
