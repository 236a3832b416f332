#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "engine/commands/scan/results.hpp"
#include "engine/report/chart.hpp"
#include "engine/report/html.hpp"
#include "engine/report/table_charts.hpp"

namespace sparsepic {
namespace pages {
namespace {

constexpr int max_further_charts = 12;  // of modes, and species' and plug-ins' columns

std::string run_label(const ScanRun& run) {
  return fmt::format("{}", fmt::join(run.combination.values, ", "));
}
std::string three_digits(double value) { return std::isfinite(value) ? fmt::format("{:.3g}", value) : ""; }

std::string table_of_runs(const ScanResults& results) {
  std::string rows = "<tr>", errors;
  for (const VariedKey& varied : results.keys) rows += fmt::format("<th>{}</th>", escaped(varied.key));
  rows += "<th>status</th><th>steps</th><th>energy drift</th><th>seconds</th><th></th></tr>\n";
  for (const ScanRun& run : results.runs) {
    rows += "<tr>";
    for (const std::string& value : run.combination.values)
      rows += fmt::format("<td>{}</td>", escaped(value));
    const double steps = run.summary.number("steps");
    const std::string link =
        fmt::format(R"(<a href="./{}/report.html">report</a>)", escaped(run.combination.folder));
    rows += fmt::format("<td class=\"{0}\">{0}</td><td>{1}</td><td>{2}</td><td>{3}</td><td>{4}</td></tr>\n",
                        run.status, std::isnan(steps) ? "" : fmt::format("{}", steps),
                        three_digits(run.history.largest_energy_drift()),
                        three_digits(run.summary.number("step_seconds")), std::isnan(steps) ? "" : link);
    if (!run.error.empty())
      errors += fmt::format("<p class=\"note failed\"><b>{}</b>: {}</p>\n", escaped(run_label(run)),
                            escaped(run.error));
  }
  return fmt::format("<div class=\"scroll\"><table>\n{}</table></div>\n{}", rows,
                     section("Failures", errors));
}

// Every run has a line in every chart, if only an empty one, so that its colour is the same throughout.
std::string overlaid_histories(const ScanResults& results) {
  const auto with_history =
      std::ranges::find_if(results.runs, [](const ScanRun& run) { return !run.history.quantities.empty(); });
  if (with_history == results.runs.end()) return "";
  const UnitLabels& units = with_history->history.scene.units;
  const auto chart = [&](const std::string& title, Axis axis, const std::string& y_label,
                         const auto& points_of) {
    std::vector<Line> lines;
    lines.reserve(results.runs.size());
    for (const ScanRun& run : results.runs) lines.push_back({run_label(run), points_of(run.history)});
    return line_chart(title, std::move(lines), axis, {axis_label({"time"}, units), y_label});
  };
  const auto column = [](const std::string& name) {
    return [=](const RunHistory& history) {
      const Quantity* found = history.find(name);
      return found == nullptr ? std::vector<Point>() : drawn_points(*found);
    };
  };
  std::string charts = chart("Field energy", Axis::logarithmic, axis_label({"energy"}, units),
                             column(history_names::field_energy));
  charts += chart("Energy drift", Axis::linear, "",
                  [](const RunHistory& history) { return history.energy_drift(); });
  int further = 0;
  for (const std::string& name : results.history_columns()) {
    const auto run = std::ranges::find_if(
        results.runs, [&](const ScanRun& one) { return one.history.find(name) != nullptr; });
    const ColumnDescription& description = run->history.find(name)->description;
    if (std::ranges::count(history_names::standard, name) > 0 || description.is_hidden ||
        further++ >= max_further_charts)
      continue;
    charts += chart(description.label.empty() ? name : description.group + ": " + description.label,
                    description.is_logarithmic ? Axis::logarithmic : Axis::linear,
                    axis_label(description, units), column(name));
  }
  return grid_of(charts) +
         (further > max_further_charts ? "<p>See each run's report for more columns.</p>\n" : "");
}

std::string bars_by_run(const ScanResults& results) {
  const auto chart = [&](const std::string& title, const auto& value_of) {
    std::vector<Bar> bars;
    bars.reserve(results.runs.size());
    for (const ScanRun& run : results.runs)
      if (run.status == "finished")
        bars.push_back({run_label(run), value_of(run), three_digits(value_of(run))});
    return bar_chart(title, bars);
  };
  return grid_of(
      chart("Largest energy drift", [](const ScanRun& run) { return run.history.largest_energy_drift(); }) +
      chart("Nanoseconds per particle and step",
            [](const ScanRun& run) { return run.summary.number("ns_per_particle_step"); }));
}

}  // namespace
}  // namespace pages

std::string scan_page(const ScanResults& results, const std::string& scene_name) {
  using namespace pages;
  std::string keys;
  for (const VariedKey& varied : results.keys) keys += (keys.empty() ? "" : ", ") + varied.key;
  const std::string body = fmt::format("<p>Each run is labelled by its {}.</p>\n", escaped(keys)) +
                           table_of_runs(results) + section("Histories", overlaid_histories(results)) +
                           section("Accuracy and speed", bars_by_run(results));
  return whole_page("<!DOCTYPE html>", "Sweep of " + scene_name, body);
}

}  // namespace sparsepic
