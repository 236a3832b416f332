#pragma once

#include <string>
#include <vector>

#include "engine/report/chart.hpp"
#include "engine/report/run_files.hpp"

namespace sparsepic::pages {

// Columns of the history that share a chart.
struct ColumnGroup {
  struct Column {
    std::string name, label;
  };
  std::string title, y_label;
  bool as_rates = false;  // the columns are totals since t = 0
  Axis axis = Axis::linear;
  std::vector<Column> columns{};
};

// Every column that the history can have for the scene's species.
std::vector<ColumnGroup> species_groups(const RunScene& scene);

// The slope of a running total, over windows that are wide enough to smooth the counting noise.
std::vector<Point> rates_of(const std::vector<Point>& totals);

std::string history_charts(const RunHistory& history);

}  // namespace sparsepic::pages
