#include "systems/solve/vacuum/wall_drive.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/api/errors.hpp"

namespace sparsepic {

WallDrive::WallDrive(const Expression& potential, std::vector<Point> places, const DomainGeometry& geometry,
                     double dt)
    : potential_(potential),
      evaluate_(potential),
      places_(std::move(places)),
      geometry_(geometry),
      usual_(places_.size(), 1.0) {
  const bool is_uniform = !potential.uses(0) && !potential.uses(1) && !potential.uses(2);
  if (is_uniform) places_.resize(1);
  now_.resize(places_.size());
  if (is_uniform) return;
  // Odd times, early and late, of which one should find a drive switched on.
  for (const double steps : {0.618, 61.8034, 6180.34, 618033.99}) {
    if (sample(steps * dt) != nullptr) continue;
    peak_ = std::ranges::max_element(now_, {}, [](double value) { return std::abs(value); }) - now_.begin();
    if (now_[peak_] == 0) continue;
    for (std::size_t i = 0; i < now_.size(); ++i) usual_[i] = now_[i] / now_[peak_];
    break;
  }
}

const Point* WallDrive::sample(double time) {
  for (std::size_t i = 0; i < places_.size(); ++i) {
    places_[i][3] = time;
    now_[i] = evaluate_(places_[i]);
    if (!std::isfinite(now_[i])) return &places_[i];
  }
  return nullptr;
}

bool WallDrive::follows_usual_shape() const {
  const double peak = now_[peak_];
  for (std::size_t i = 0; i < now_.size(); ++i)
    if (std::abs(now_[i] - peak * usual_[i]) > 1e-14 * std::abs(peak)) return false;
  return true;
}

bool WallDrive::move_to(double time) {
  if (has_usual_shape_ && !potential_.uses(3)) return false;
  if (const Point* fault = sample(time)) throw RunError(describe_not_finite(potential_, *fault, geometry_));
  const bool had_usual_shape = std::exchange(has_usual_shape_, follows_usual_shape());
  scale_ = has_usual_shape_ ? now_[peak_] : 1;
  return !(had_usual_shape && has_usual_shape_);
}

}  // namespace sparsepic
