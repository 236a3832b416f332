#include "engine/platform/interrupts.hpp"

#include <atomic>
#include <csignal>

#include "engine/platform/ranks.hpp"
#include "engine/platform/stopwatch.hpp"

namespace sparsepic::interrupts {
namespace {

std::atomic<bool> stop_asked = false, checkpoint_asked = false;
Stopwatch since_watching;
double time_limit = std::numeric_limits<double>::infinity();
Requests among_ranks;

void note_signal(int signal) { (signal == SIGUSR1 ? checkpoint_asked : stop_asked) = true; }

}  // namespace

void watch(double seconds) {
  since_watching = {};
  time_limit = seconds;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (signal == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
    action.sa_handler = note_signal;
    action.sa_flags = SA_RESTART | (signal == SIGINT ? SA_RESETHAND : 0);
    sigaction(signal, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);  // so that a limit on file size is an error like a full disk
  std::signal(SIGPIPE, SIG_IGN);  // whoever reads the progress lines may go away
}

Requests take() {
  return {stop_asked || since_watching.seconds() >= time_limit, checkpoint_asked.exchange(false)};
}

void agree(Requests requests) { among_ranks = requests; }
Requests agreed() { return ranks::count() == 1 ? take() : among_ranks; }

}  // namespace sparsepic::interrupts
