#include "engine/report/report.hpp"

#include <fmt/format.h>

#include <cmath>

#include "engine/api/errors.hpp"
#include "engine/report/chart.hpp"
#include "engine/report/gallery.hpp"
#include "engine/report/html.hpp"
#include "engine/report/ledger_chart.hpp"
#include "engine/report/run_files.hpp"
#include "engine/report/table_charts.hpp"
#include "engine/text/format.hpp"

namespace sparsepic {
namespace pages {
namespace {

std::string status_line(const RunSummary& summary) {
  const std::string status = summary.text("status");
  if (status.empty())
    return R"(<p><b class="interrupted">Not finished</b>: the run is still going, or was killed.</p>)";
  const auto counted = [&](const std::string& noun) {
    const double count = summary.number(noun + "s");
    return count >= 1 ? fmt::format(" &middot; {} {}{}", std::fmin(count, 1e9), noun, count > 1 ? "s" : "")
                      : "";
  };
  return fmt::format("<p><b class=\"{0}\">{0}</b> &middot; sparsepic {1} &middot; {2}{3}{4}</p>\n",
                     escaped(status), escaped(summary.text("version")), escaped(summary.text("isa")),
                     counted("rank"), counted("thread"));
}

std::string main_figures(const RunSummary& summary, const RunHistory& history) {
  std::string items;
  const auto add = [&](const char* name, double value, const auto& format) {
    if (value >= 0 && value < 1e18)
      items += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>", name, format(value));
  };
  const auto count = [](double value) { return with_commas(static_cast<std::uint64_t>(value)); };
  const auto or_last_row = [&](double value, const std::string& column) {
    const std::vector<Point> points = history.points_of(column);
    return std::isnan(value) && !points.empty() ? points.back().y : value;
  };
  add("particles", or_last_row(summary.number("particles"), history_names::particles), count);
  add("steps", or_last_row(summary.number("steps"), history_names::step), count);
  add("largest energy drift", history.largest_energy_drift(),
      [](double x) { return fmt::format("{:.2g}", x); });
  add("time stepping", summary.number("step_seconds"), format_duration);
  add("ns per particle and step", summary.number("ns_per_particle_step"),
      [](double x) { return fmt::format("{:.3g}", x); });
  add("peak memory", summary.number("peak_memory_bytes"), format_bytes);
  return fmt::format("<dl class=\"facts\">{}</dl>\n", items);
}

std::string notes(const std::vector<std::string>& messages, const char* kind) {
  std::string html;
  for (const std::string& message : messages)
    if (!message.empty()) html += fmt::format("<p class=\"note {}\">{}</p>\n", kind, escaped(message));
  return html;
}

std::string grid_table(const RunSummary& summary) {
  std::string rows;
  for (const auto& [step, levels] : summary.grids)
    rows += fmt::format("<tr><td>{}</td><td class=\"long\">{}</td></tr>\n", escaped(step), escaped(levels));
  if (rows.empty()) return "";
  return "<table><tr><th>from step</th><th>the finest grids, by their levels</th></tr>\n" + rows +
         "</table>\n";
}

std::string timing_chart(const RunSummary& summary) {
  double total = 0;
  for (const auto& [system, seconds] : summary.seconds) total += seconds;
  std::vector<Bar> bars;
  for (const auto& [system, seconds] : summary.seconds)
    if (total > 0)
      bars.push_back({system, seconds, fmt::format("{:.3f} s, {:.0f}%", seconds, 100 * seconds / total)});
  return bar_chart("Seconds in all the steps", bars);
}

}  // namespace
}  // namespace pages

std::string report_page(const std::filesystem::path& folder) {
  using namespace pages;
  std::error_code error;
  if (!std::filesystem::is_directory(folder, error))
    throw InputError(fmt::format("{} is not a folder; give the output folder of a run", folder.string()));
  if (!std::filesystem::is_regular_file(folder / "scene.toml", error))
    throw InputError(fmt::format("{} holds no run: it has no scene.toml", folder.string()));
  const RunSummary summary = read_run_summary(folder);
  const RunHistory history = read_run_history(folder, chart_stretches);
  const RunScene& scene = history.scene;
  std::vector<std::string> faults{scene.fault, summary.fault, history.fault};
  const std::string tables = table_sections(folder, scene, faults);

  std::string body =
      status_line(summary) + notes({summary.text("error")}, "failed") + main_figures(summary, history);
  body += section("Warnings", notes(summary.warnings, "warning") + notes(faults, "warning"));
  body += section("Pictures", gallery(folder, scene.species));
  body += tables + section("Ledger of energy", grid_of(ledger_chart(folder, history)));
  body += section("History", history_charts(history));
  body += section("Grids", notes({summary.text("advice")}, "warning") + grid_table(summary));
  body += section("Time per system", timing_chart(summary));
  body += section("Scene", fmt::format("<pre>{}</pre>\n", escaped(scene.text)));
  return whole_page(report_opening, std::filesystem::canonical(folder, error).filename().string(), body);
}

}  // namespace sparsepic
