#include "engine/schedule/link_times.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace sparsepic {
namespace {

constexpr std::size_t chunks_per_timing = 64;
constexpr std::size_t passes_per_timing = 17;  // a prime, since outputs come at round intervals
constexpr double long_pass_seconds = 1e-3;

double sum_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

LinkTimes::LinkTimes(std::size_t links, std::size_t workers)
    : samples_(workers, std::vector<double>(links)),
      serial_(links),
      shares_(links),
      detailed_totals_(links) {}

void LinkTimes::start_pass() { is_detailed_ = passes_++ % passes_per_timing == 0 || was_long_; }

// A block's last chunk may carry the merging of private sums, so it stands for itself alone.
double LinkTimes::weight_of_chunk(std::size_t place, std::size_t chunks) const {
  if (!is_detailed_) return 0;
  if (place + 1 == chunks) return 1;
  const std::size_t first = place / chunks_per_timing * chunks_per_timing,
                    run = std::min(chunks_per_timing, chunks - 1 - first);
  return place == first + run / 2 ? static_cast<double>(run) : 0;
}

std::span<const double> LinkTimes::end_pass(double seconds) {
  was_long_ = seconds > long_pass_seconds;
  if (!is_detailed_) {
    const double scale = seconds / sum_of(detailed_totals_);
    std::ranges::transform(detailed_totals_, shares_.begin(), [=](double total) { return scale * total; });
    return shares_;
  }
  std::ranges::fill(shares_, 0.0);
  for (std::vector<double>& own : samples_)
    for (std::size_t link = 0; link < own.size(); ++link) shares_[link] += std::exchange(own[link], 0);
  const double sampled = sum_of(shares_), on_chunks = std::max(seconds - sum_of(serial_), 0.0);
  for (std::size_t link = 0; link < shares_.size(); ++link) {
    const double share = sampled > 0 ? shares_[link] / sampled : 1 / static_cast<double>(shares_.size());
    detailed_totals_[link] += shares_[link] = on_chunks * share + std::exchange(serial_[link], 0);
  }
  return shares_;
}

}  // namespace sparsepic
