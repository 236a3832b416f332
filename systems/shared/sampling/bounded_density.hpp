// A steady density, integrated by random points under its envelope. This is less precise than a rule on a
// regular grid, but it knows its error whatever the shape. So it judges those rules, and replaces one that
// fails.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "systems/shared/sampling/envelope.hpp"

namespace sparsepic {

// What it finds depends on the density and the domain alone, and not on the scene's seed.
class BoundedDensity {
 public:
  BoundedDensity(const Expression& density, const MeshShape& mesh);

  // Whether the density is above zero somewhere, and fills enough of its envelope for points to be drawn
  // there.
  bool is_usable() const { return is_usable_; }
  double mean() const { return mean_; }
  double highest_sample() const { return highest_sample_; }
  // Whether it shows that another estimate of the mean is wrong by more than this fraction.
  bool rules_out(double other_mean, double tolerance) const;
  // Names the key, if the density could not be bounded or resolved; else it is empty.
  const std::string& warning() const { return warning_; }
  // A place where the density is negative or not a number, if the bounds lead to one.
  std::optional<UnitPoint> faulty_place() const;

  const Envelope& envelope() const { return envelope_; }
  // Calls take(place, density, share of the density's integral) for places where the density is above zero.
  void sample(const std::function<void(const UnitPoint&, double, double)>& take);

 private:
  double value_at(const UnitPoint& at);
  void integrate();

  const Expression& density_;
  const MeshShape& mesh_;
  Evaluator evaluate_;
  Envelope envelope_;
  std::size_t samples_ = 0;
  double ceiling_ = 0, mean_ = 0, error_ = 0, highest_sample_ = 0;
  bool is_usable_ = false;
  std::string warning_;
};

}  // namespace sparsepic
