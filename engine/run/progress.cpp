#include "engine/run/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "engine/text/format.hpp"
#include "engine/text/messages.hpp"

namespace sparsepic {
namespace {

bool can_redraw() {
  const char* term = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (term == nullptr || std::string_view(term) != "dumb");
}

int terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Progress::Progress(std::int64_t first, std::int64_t steps, double dt)
    : first_(first), steps_(steps), dt_(dt), terminal_(can_redraw()) {}

Progress::~Progress() {
  if (terminal_ && shown_at_ >= 0) std::fputc('\n', stderr);
}

void Progress::show(std::int64_t done) {
  const double now = stopwatch_.seconds();
  const bool next_tenth = done * 10 / steps_ > (done - 1) * 10 / steps_;
  if (!next_tenth && now - shown_at_ < (terminal_ ? 0.1 : 60)) return;
  shown_at_ = now;

  const double rate = static_cast<double>(done - first_) / now;
  const std::string status =
      fmt::format("{:3}%  step {}/{}  t = {:.4g}  {:.{}f} steps/s  {} left", done * 100 / steps_, done,
                  steps_, static_cast<double>(done) * dt_, rate, rate < 10 ? 2 : 0,
                  format_duration(static_cast<double>(steps_ - done) / rate));
  if (!terminal_) return tell("{}\n", status);

  // A line that wraps could not be redrawn.
  const int width = terminal_width();
  const int bar = std::clamp(width - 64, 4, 40);
  const std::string line = fmt::format("[{:{}}] {}", std::string(done * bar / steps_, '#'), bar, status);
  tell("\r{}\x1b[K", line.substr(0, width - 1));
}

}  // namespace sparsepic
