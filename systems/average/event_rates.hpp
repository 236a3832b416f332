// The rates of a diagnostic's births and impacts. This alone in the folder knows that a push can be long.
//
// Events count for the step that they lead to, so they wait one step as state, summed over the ranks.
// Those of a long push stand for its whole span. So a window divides their sum by the time that its pushes
// cover, and not by its own length, and a window that is too short to hold a push takes the one before it.
#pragma once

#include <optional>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/average/event_bins.hpp"

namespace sparsepic {

class EventRates {
 public:
  // Adds the task that keeps each step's events.
  static std::shared_ptr<EventRates> install(Setup& setup, const Diagnostic& diagnostic,
                                             std::shared_ptr<NodalLoads> loads);
  EventRates(Setup& setup, const Diagnostic& diagnostic, std::shared_ptr<NodalLoads> loads);

  // Beside its slots, a window has so many sums for long pushes.
  std::size_t slow_size() const { return slow_size_; }
  // For the task that calls the next two.
  void declare_reading(Access& access) const;
  // Adds the events that led to this step. Returns whether they were kept.
  bool add_step(const Context& context, std::span<double> sums, std::span<double> slow_sums) const;
  // Turns the events' slots from sums into rates, for a window whose events cover so many steps.
  void to_rates(const Context& context, std::int64_t steps, std::span<const double> slow_sums,
                std::span<double> means);

 private:
  // One measurement's events from the pushes of one span above 1.
  struct SlowSeries {
    Slot slot;
    std::int64_t span;
    std::size_t first_sum;
    Array<double> latest;
    std::optional<Array<double>> digest{};  // if the grids can change
  };

  void add_series(Setup& setup, const Slot& slot, std::int64_t span);
  std::vector<Array<double>> states() const;
  void keep_step(const Context& context);
  void keep_pushes(const Context& context);
  std::vector<double> last_push(const Context& context, const SlowSeries& series);

  const Scene& scene_;
  const Diagnostic& diagnostic_;
  EventBins bins_;
  std::vector<Slot> slots_;
  Array<double> waiting_;  // the step that they lead to, and then the slots one after the other
  std::vector<SlowSeries> slow_;
  std::size_t slow_size_ = 0;
  std::optional<Array<double>> kept_from_;  // one more than the first step whose push was kept
};

}  // namespace sparsepic
