#include "engine/report/report.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/api/errors.hpp"
#include "engine/io/text_file.hpp"
#include "engine/report/chart.hpp"
#include "engine/report/gallery.hpp"
#include "engine/report/html.hpp"
#include "engine/report/run_files.hpp"
#include "engine/scene/toml_input.hpp"
#include "engine/text/format.hpp"

namespace sparsepic {
namespace pages {
namespace {

// About one for each pixel of a chart.
constexpr std::size_t report_stretches = 600;

struct RunScene {
  std::string text, fault;
  std::vector<std::string> species;
};

RunScene read_run_scene(const std::filesystem::path& folder) {
  RunScene scene;
  try {
    scene.text = read_text(folder / "scene.toml", 10'000'000);
    Setting root = parse_settings(scene.text, "scene.toml");
    if (const Setting* species = root.find("species"))
      for (const Setting& one : species->items) scene.species.push_back(one.key);
  } catch (const InputError& error) {
    scene.fault = error.what();
  }
  return scene;
}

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
  add("ns a particle and step", summary.number("ns_per_particle_step"),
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

std::string history_charts(const RunHistory& history) {
  constexpr std::size_t modes_a_chart = 8, max_modes = 64;
  const auto lines_of = [&](const std::vector<std::string>& names) {
    std::vector<Line> lines(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) lines[i] = {names[i], history.points_of(names[i])};
    return lines;
  };
  std::string charts = line_chart(
      "Energies",
      lines_of({history_names::field_energy, history_names::kinetic_energy, history_names::total_energy}),
      Axis::logarithmic);
  const std::vector<Point> total = history.points_of(history_names::total_energy);
  const bool relative = !total.empty() && total.front().y != 0;
  charts +=
      line_chart(relative ? "Energy drift: total / first total - 1" : "Energy drift: total - first total",
                 {{"", history.energy_drift()}}, Axis::linear);

  std::vector<std::vector<std::string>> groups;
  std::size_t modes = 0;
  for (const Quantity& quantity : history.quantities) {
    if (!quantity.is_mode() || modes++ >= max_modes) continue;
    if (groups.empty() || groups.back().size() == modes_a_chart) groups.emplace_back();
    groups.back().push_back(quantity.name);
  }
  for (const std::vector<std::string>& group : groups)
    charts += line_chart("Modes of the density", lines_of(group), Axis::logarithmic);
  charts += line_chart("Momentum", lines_of({history_names::momentum.begin(), history_names::momentum.end()}),
                       Axis::linear);
  for (const Quantity& quantity : history.quantities)
    if (quantity.is_added()) charts += line_chart(quantity.name, {{"", quantity.points}}, Axis::linear);
  return grid_of(charts) +
         (modes > max_modes ? fmt::format("<p>See history.csv for {} more modes.</p>\n", modes - max_modes)
                            : "");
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
  const RunScene scene = read_run_scene(folder);
  const RunSummary summary = read_run_summary(folder);
  const RunHistory history = read_run_history(folder, report_stretches);

  std::string body =
      status_line(summary) + notes({summary.text("error")}, "failed") + main_figures(summary, history);
  body += section("Warnings", notes(summary.warnings, "warning") +
                                  notes({scene.fault, summary.fault, history.fault}, "warning"));
  body += section("Pictures", gallery(folder, scene.species));
  body += section("History", history_charts(history));
  body += section("Time per system", timing_chart(summary));
  body += section("Scene", fmt::format("<pre>{}</pre>\n", escaped(scene.text)));
  return whole_page(report_opening, std::filesystem::canonical(folder, error).filename().string(), body);
}

}  // namespace sparsepic
