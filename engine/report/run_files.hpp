// Reads back what a run wrote. A file may be absent, cut short or re-saved: what can be read is returned.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "components/history.hpp"
#include "engine/io/result_row.hpp"
#include "engine/report/curve.hpp"
#include "engine/report/run_scene.hpp"

namespace sparsepic::pages {

// A column of a table against its time, place or energy, thinned.
struct Quantity {
  std::string name;
  std::vector<Point> points;
  double last = no_number;  // in the last row
  ColumnDescription description{};
};

struct RunTable {
  std::string against;
  std::int64_t step = -1;  // of a table that has a file for each of some steps
  std::vector<Quantity> quantities;
  std::map<std::string, std::size_t> places;  // of the quantities, by their spelling in the header
  std::string fault;                          // why some or all of the file was not read

  const Quantity* find(const std::string& name) const;
  std::vector<Point> points_of(const std::string& name) const;
};

// For `max_stretches`, where a table is short or is to be summed.
constexpr std::size_t every_row = 1 << 20;

// From its newest file. If there is none, the table is empty. A distribution is never thinned.
RunTable read_run_table(const std::filesystem::path& folder, const DescribedTable& described,
                        const RunScene& scene, std::size_t max_stretches);

struct RunHistory : RunTable {
  RunScene scene;

  // The total energy's change, over its first value unless that is zero. Empty in an open system.
  std::vector<Point> energy_drift() const;
  double largest_energy_drift() const;
};

RunHistory read_run_history(const std::filesystem::path& folder, std::size_t max_stretches);

struct RunSummary {
  std::map<std::string, std::string> texts;
  std::map<std::string, double> numbers;
  std::vector<std::string> warnings;
  std::vector<std::pair<std::string, double>> seconds;     // by system
  std::vector<std::pair<std::string, std::string>> grids;  // each set's first step, and its finest grids
  std::string checksums;                                   // as JSON
  std::string fault;

  std::string text(const std::string& key) const { return texts.contains(key) ? texts.at(key) : ""; }
  double number(const std::string& key) const { return numbers.contains(key) ? numbers.at(key) : no_number; }
};

RunSummary read_run_summary(const std::filesystem::path& folder);

}  // namespace sparsepic::pages
