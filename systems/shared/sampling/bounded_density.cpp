#include "systems/shared/sampling/bounded_density.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace sparsepic {
namespace {

struct IntegralEffort {
  std::size_t halvings, samples;
};
// Each is tried only if the one before leaves too large an error.
constexpr std::array<IntegralEffort, 3> integral_efforts{
    {{1 << 11, 1 << 15}, {1 << 14, 1 << 18}, {1 << 17, 1 << 22}}};

// As fractions of the mean.
constexpr double wanted_error = 5e-4, error_to_warn_of = 5e-3;
// Below this share of points accepted, drawing particles would take too long.
constexpr double least_acceptance = 2e-4;

}  // namespace

BoundedDensity::BoundedDensity(const Expression& density, const MeshShape& mesh)
    : density_(density), mesh_(mesh), evaluate_(density), envelope_(density, mesh) {
  if (density.is_constant()) return;
  if (!envelope_.close(integral_efforts[1].halvings)) {
    warning_ = unbounded_warning(density);
    return;
  }
  for (const IntegralEffort& effort : integral_efforts) {
    envelope_.refine(effort.halvings, &Envelope::Cell::doubt);
    samples_ = effort.samples;
    integrate();
    if (error_ <= wanted_error * mean_) break;
  }
  is_usable_ = mean_ > least_acceptance * ceiling_;
  if (!(error_ <= error_to_warn_of * mean_)) warning_ = unresolved_warning(density);
}

// Faulty values count as zero, since rounding alone can make one. Those who use a value refuse it.
double BoundedDensity::value_at(const UnitPoint& at) {
  const double value = evaluate_(point_at(mesh_, at));
  return value > 0 && std::isfinite(value) ? value : 0;
}

// Neighbouring samples mostly share a cell, so their differences show the noise that even shares leave.
void BoundedDensity::integrate() {
  Random random({}, 0);
  double sum = 0, squares = 0, previous = 0;
  ceiling_ = envelope_.scatter(samples_, random, [&](const Envelope::Spot& spot, const Bounds& bounds) {
    const double value = value_at(spot.at), ratio = value / bounds.high;
    const double change = ratio - std::exchange(previous, ratio);
    highest_sample_ = std::max(highest_sample_, value);
    sum += ratio;
    squares += change * change / 2;
  });
  const double per_sample = ceiling_ / static_cast<double>(samples_);
  mean_ = sum * per_sample;
  error_ = std::sqrt(squares + 1) * per_sample;  // the 1 is for a feature that no sample hit
}

bool BoundedDensity::rules_out(double other_mean, double tolerance) const {
  return is_usable_ && std::abs(other_mean - mean_) > tolerance * mean_ + 4 * error_;
}

std::optional<UnitPoint> BoundedDensity::faulty_place() const {
  Evaluator evaluate(density_);
  for (const Envelope::Spot& spot : envelope_.suspect_spots())
    if (!(evaluate(point_at(mesh_, spot.at)) >= 0)) return spot.at;
  return std::nullopt;
}

void BoundedDensity::sample(const std::function<void(const UnitPoint&, double, double)>& take) {
  Random random({}, 0);
  const double per_sample = ceiling_ / static_cast<double>(samples_) / mean_;
  envelope_.scatter(samples_, random, [&](const Envelope::Spot& spot, const Bounds& bounds) {
    if (const double value = value_at(spot.at); value > 0)
      take(spot.at, value, value / bounds.high * per_sample);
  });
}

}  // namespace sparsepic
