// Draws a run's tables by the descriptions of their columns: one chart for each group.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "engine/report/chart.hpp"
#include "engine/report/run_files.hpp"

namespace sparsepic::pages {

// The slope of a running total, over windows that are wide enough to smooth the counting noise.
std::vector<Point> rates_of(const std::vector<Point>& totals);

// What stands for a column on a chart.
std::vector<Point> drawn_points(const Quantity& quantity);

std::string history_charts(const RunHistory& history);

// The newest file of every other table, in a section for each folder. A faulty file adds to `faults`.
std::string table_sections(const std::filesystem::path& folder, const RunScene& scene,
                           std::vector<std::string>& faults);

}  // namespace sparsepic::pages
