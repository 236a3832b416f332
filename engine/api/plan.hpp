#pragma once

#include <functional>
#include <list>
#include <string>
#include <vector>

#include "engine/api/task.hpp"

namespace sparsepic {

struct Sample {
  std::vector<double> values;
  double least_scale = 0;  // for relative differences, where the values are near zero
};

// A quantity that `compare` samples between steps, on a regular grid of a level.
struct Probe {
  std::string name;
  Access access;
  std::function<Sample(const Context&, int level)> sample;
};

// Its value is the part of components::history_value that has its index.
struct HistoryColumn {
  std::string name;
  bool is_sum = false;  // over the ranks
};

// What the chosen systems have asked for.
struct Plan {
  std::vector<Task> tasks;
  std::vector<std::function<void(std::vector<Species>&)>> loaders;
  std::vector<std::string> output_names;
  std::vector<Column> added_columns;
  std::list<std::string> column_names;  // which the added columns view
  std::vector<HistoryColumn> history_columns;
  std::vector<Probe> probes;
  double reserved_bytes = 0;
};

}  // namespace sparsepic
