// What a scan has found, as a table and as a page.
#pragma once

#include <string>
#include <vector>

#include "engine/commands/scan/combinations.hpp"
#include "engine/report/run_files.hpp"

namespace sparsepic {

struct ScanRun {
  Combination combination;
  std::string status = "pending";  // or finished, failed or interrupted
  std::string error;
  // Empty unless the files in its folder are this run's.
  pages::RunSummary summary;
  pages::RunHistory history;
};

struct ScanResults {
  std::vector<VariedKey> keys;
  std::vector<ScanRun> runs;

  // The columns of any run's history, in the order first met.
  std::vector<std::string> history_columns() const;
};

std::string scan_table(const ScanResults& results);
std::string scan_page(const ScanResults& results, const std::string& scene_name);

}  // namespace sparsepic
