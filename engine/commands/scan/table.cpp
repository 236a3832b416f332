#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "engine/commands/scan/results.hpp"
#include "engine/io/result_row.hpp"

namespace sparsepic {
namespace {

std::string csv_number(double value) { return std::isfinite(value) ? fmt::format("{}", value) : ""; }

}  // namespace

std::vector<std::string> ScanResults::history_columns() const {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for (const ScanRun& run : runs)
    for (const pages::Quantity& quantity : run.history.quantities)
      if (seen.insert(quantity.name).second) names.push_back(quantity.name);
  return names;
}

std::string scan_table(const ScanResults& results) {
  const std::vector<std::string> figures{"particles", "steps", "step_seconds", "ns_per_particle_step",
                                         "peak_memory_bytes"};
  std::vector<std::string> columns = results.history_columns();
  std::erase_if(columns, [](const std::string& name) { return name == "step" || name == "particles"; });

  std::vector<std::string> cells;
  cells.reserve(results.keys.size());
  for (const VariedKey& varied : results.keys) cells.push_back(csv_text(varied.key));
  cells.insert(cells.end(), {"status", "folder"});
  cells.insert(cells.end(), figures.begin(), figures.end());
  cells.emplace_back("energy_drift");
  for (const std::string& name : columns) {
    const bool taken = name == "error" || std::find(cells.begin(), cells.end(), name) != cells.end();
    cells.push_back(csv_text(taken ? "history." + name : name));
  }
  std::string text = fmt::format("{},error\n", fmt::join(cells, ","));

  for (const ScanRun& run : results.runs) {
    cells.clear();
    for (const std::string& value : run.combination.values) cells.push_back(csv_text(value));
    cells.insert(cells.end(), {run.status, csv_text(run.combination.folder)});
    for (const std::string& key : figures) cells.push_back(csv_number(run.summary.number(key)));
    cells.push_back(csv_number(run.history.largest_energy_drift()));
    std::map<std::string, std::string> last_row;
    for (const pages::Quantity& quantity : run.history.quantities)
      last_row[quantity.name] = csv_number(quantity.last);
    for (const std::string& name : columns) cells.push_back(last_row[name]);
    text += fmt::format("{},{}\n", fmt::join(cells, ","), csv_text(run.error));
  }
  return text;
}

}  // namespace sparsepic
