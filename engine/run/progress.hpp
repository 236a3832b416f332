#pragma once

#include <cstdint>
#include <string>

#include "engine/platform/stopwatch.hpp"

namespace sparsepic {

// Shows a run's progress on standard error: a bar on a terminal, and a line for each tenth otherwise.
class Progress {
 public:
  Progress(std::int64_t first, std::int64_t steps, double dt);
  ~Progress();

  void show(std::int64_t done);

 private:
  std::int64_t first_, steps_;
  double dt_;
  bool terminal_;
  Stopwatch stopwatch_;
  double shown_at_ = -1;
};

}  // namespace sparsepic
