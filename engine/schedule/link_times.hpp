#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace sparsepic {

// Shares the time of a pass among its links. Reading the clock costs as much as a link spends on a few dozen
// particles, so only some chunks are timed, and of short passes only some.
class LinkTimes {
 public:
  LinkTimes(std::size_t links, std::size_t workers);

  void start_pass();
  bool is_detailed() const { return is_detailed_; }
  // How many chunks this one of a block stands for; 0 if it is not to be timed.
  double weight_of_chunk(std::size_t place, std::size_t chunks) const;

  // Time that one thread spends before or after the chunks.
  void add_serial(std::size_t link, double seconds) { serial_[link] += seconds; }
  void add_sample(int worker, std::size_t link, double seconds) { samples_[worker][link] += seconds; }
  // Returns each link's share of the whole pass.
  std::span<const double> end_pass(double seconds);

 private:
  std::vector<std::vector<double>> samples_;  // by worker and link
  std::vector<double> serial_, shares_, detailed_totals_;
  std::size_t passes_ = 0;
  bool is_detailed_ = true, was_long_ = true;
};

}  // namespace sparsepic
