// The means of what happens only when a species with `every` is pushed: the impacts on the walls and the
// births that its push causes.
//
// The events of one push stand for `every` steps. So a window divides their sum by the time that its pushes
// cover, and not by its own length. A window that is too short to hold a push takes the one before it.
#pragma once

#include <optional>
#include <vector>

#include "engine/api/lifetime.hpp"
#include "engine/api/registry.hpp"
#include "systems/average/birth_sample.hpp"

namespace sparsepic {

class SlowEvents {
 public:
  SlowEvents(Setup& setup, std::shared_ptr<BirthLoads> loads);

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
  // What a push has caused, kept until the next one.
  struct Latest {
    std::int64_t every;
    Array<double> source;  // this rank's, in the step of the push
    int part;
    Array<double> state;  // that of all the ranks
  };
  struct Series {
    Latest events;
    int species;
    std::size_t first_mean, first_sum;
    std::optional<Array<double>>
        digest;  // of births, which stands in for loads on grids that may have changed
  };

  std::optional<Latest> hold(Setup& setup, const std::string& name, std::int64_t every,
                             const Array<double>& source, int part, Lifetime lifetime = Lifetime::run);
  std::vector<double> last_events(const Series& series, const Context& context) const;

  std::shared_ptr<BirthLoads> loads_;
  std::optional<Array<double>> kept_from_;  // one more than the first step whose push was kept
  std::vector<Latest> held_;
  std::vector<Series> series_;
  std::size_t size_ = 0;
};

}  // namespace sparsepic
