// Signals and the time limit, as requests that a run serves between steps.
#pragma once

#include <limits>

namespace sparsepic::interrupts {

struct Requests {
  bool stop = false;
  bool checkpoint = false;
};

// From now on SIGINT, SIGTERM, SIGHUP and the passing of `seconds` ask to stop, and SIGUSR1 for a checkpoint.
// A second SIGINT ends the process at once.
void watch(double seconds = std::numeric_limits<double>::infinity());

// This process's own. A request for a checkpoint is handed out once.
Requests take();

// Under MPI the step's collective carries the requests, so that all ranks act at the same step.
void agree(Requests requests);
Requests agreed();

}  // namespace sparsepic::interrupts
