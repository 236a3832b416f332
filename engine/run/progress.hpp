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
  // What to print before a message, so that it does not land behind the bar.
  const char* make_room() const { return terminal_ ? "\r\x1b[K" : ""; }

 private:
  std::int64_t first_, steps_;
  double dt_;
  bool terminal_;
  Stopwatch stopwatch_;
  double shown_at_ = -1;
};

}  // namespace sparsepic
