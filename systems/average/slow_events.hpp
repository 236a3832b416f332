// The means of what happens only when a species with `every` is pushed: its impacts on the walls, and the
// births that it causes.
//
// The events of one push stand for `every` steps. So a window divides their sum by the time that its pushes
// cover, and not by its own length. A window that is too short to hold a push takes the one before it.
#pragma once

#include <vector>

#include "engine/api/registry.hpp"
#include "systems/device/means.hpp"

namespace sparsepic {

class SlowEvents {
 public:
  explicit SlowEvents(Setup& setup);

  // Of a window's sums, and 0 if there are no such events.
  std::size_t size() const { return size_; }
  void declare(Access& access) const;

  // At the end of each step: keeps the events of any push in it.
  void keep(const Context& context) const;
  // Adds those of the step before this one.
  void add_to(std::span<double> sums, const Context& context) const;
  // Adds the events per unit time to the species' means, for a window whose events cover so many steps.
  void publish(std::span<const double> sums, std::int64_t steps, const Context& context) const;

 private:
  struct Series {
    std::int64_t every;
    Array<double> source;  // this rank's events in the step
    int part;
    Array<double> latest;  // those of the last push, on all ranks
    int species;
    std::size_t first_mean, first_sum;
    bool latest_lasts;  // until the next push, since no change of grids can lose it
  };

  std::vector<Series> series_;
  std::size_t size_ = 0;
};

}  // namespace sparsepic
