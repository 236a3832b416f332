// Takes this rank's births and impacts of one step into the bins of a measurement.
#pragma once

#include <memory>

#include "systems/average/carriers.hpp"
#include "systems/average/nodal_loads.hpp"
#include "systems/shared/means/diagnostic.hpp"
#include "systems/shared/means/energy_bins.hpp"

namespace sparsepic {

class EventBins {
 public:
  EventBins(const Scene& scene, std::shared_ptr<NodalLoads> loads)
      : scene_(scene), loads_(std::move(loads)) {}

  // Whether any of the tasks so far can cause such events.
  static bool can_happen(const Plan& plan, Items items);
  static void declare(Access& access);

  // Of the events that a push over `span` steps has caused.
  void fill(const Context& context, const Measurement& measurement, std::int64_t span,
            std::span<double> bins);

  // A digest stands for events on the nodes in a form that outlasts a change of grids: a fixed number of
  // them, which carry the weight of all. Each rank fills its own places.
  static std::size_t digest_size();
  void fill_digest(const Context& context, const Measurement& measurement, std::int64_t span,
                   std::span<double> digest);
  // Takes a digest, or any other rows of three coordinates and a weight, to the nodes.
  void deposit(std::span<const double> rows, std::span<double> loads);

 private:
  std::span<const double> rows_of(const Context& context, const Measurement& measurement, std::int64_t span);

  const Scene& scene_;
  std::shared_ptr<NodalLoads> loads_;
  EnergyBins energies_;
  Carriers carriers_;
  std::vector<double> rows_;
};

}  // namespace sparsepic
