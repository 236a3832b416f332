#include "engine/report/curve.hpp"

#include <algorithm>
#include <cmath>

namespace sparsepic::pages {

void Curve::Stretch::include(const Stretch& other) {
  if (other.lowest.y < lowest.y) lowest = other.lowest;
  if (other.highest.y > highest.y) highest = other.highest;
}

void Curve::add(Point point) {
  if (!std::isfinite(point.x) || !std::isfinite(point.y)) return;
  if (count_ == 0) first_ = point;
  last_ = point;
  if (count_ == max_stretches_ * stretch_length_) {
    for (std::size_t i = 0; i < max_stretches_ / 2; ++i) {
      stretches_[i] = stretches_[2 * i];
      stretches_[i].include(stretches_[2 * i + 1]);
    }
    stretches_.resize(max_stretches_ / 2);
    stretch_length_ *= 2;
  }
  if (count_++ % stretch_length_ == 0) stretches_.push_back({point, point});
  stretches_.back().include({point, point});
}

std::vector<Point> Curve::points() const {
  if (count_ == 0) return {};
  std::vector<Point> kept{first_};
  for (const auto& [lowest, highest] : stretches_) {
    kept.push_back(lowest.x < highest.x ? lowest : highest);
    kept.push_back(lowest.x < highest.x ? highest : lowest);
  }
  kept.push_back(last_);
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  return kept;
}

double value_at(const std::vector<Point>& points, double x) {
  if (points.empty()) return 0;
  const auto after = std::ranges::lower_bound(points, x, {}, &Point::x);
  if (after == points.begin()) return after->y;
  if (after == points.end()) return points.back().y;
  const Point& before = *(after - 1);
  return std::lerp(before.y, after->y, (x - before.x) / (after->x - before.x));
}

}  // namespace sparsepic::pages
