#include "engine/report/cross_section_charts.hpp"

#include "engine/report/chart.hpp"
#include "engine/report/run_files.hpp"

namespace sparsepic::pages {

std::string cross_section_charts(const std::filesystem::path& folder, const RunScene& scene,
                                 std::vector<std::string>& faults) {
  const RunTable table = read_cross_sections(folder);
  faults.push_back(table.fault);
  std::string charts;
  for (const std::string& species : scene.species) {
    std::vector<Line> lines;
    for (const RunScene::Process& process : scene.processes)
      if (process.species == species) lines.push_back({process.name, table.points_of(process.column())});
    std::string title = "Cross sections of " + species;
    keep_highest_lines(title, lines);
    charts += line_chart(title, lines, Axis::logarithmic,
                         {"centre-of-mass energy (eV)", "cross section (m²)"}, Axis::logarithmic);
  }
  return charts;
}

}  // namespace sparsepic::pages
