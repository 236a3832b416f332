#pragma once

#include <span>
#include <vector>

#include "engine/api/expression.hpp"

namespace sparsepic {

// One wall's potential at some places on it, as a shape times a scale. The shape changes only if the
// potential is no product of a function of place and one of time. Both depend on the time alone, so a resume
// repeats them.
class WallDrive {
 public:
  WallDrive(const Expression& potential, std::vector<Point> places, const DomainGeometry& geometry,
            double dt);

  // Returns whether the shape has changed. Throws a RunError if the potential is not finite.
  bool move_to(double time);

  std::span<const double> shape() const { return has_usual_shape_ ? usual_ : now_; }
  double scale() const { return scale_; }

 private:
  // Returns the first place where the potential is not finite, or null.
  const Point* sample(double time);
  bool follows_usual_shape() const;

  const Expression& potential_;
  Evaluator evaluate_;
  std::vector<Point> places_;
  DomainGeometry geometry_;
  std::vector<double> usual_;  // 1 at its peak
  std::vector<double> now_;    // at one place only, if the potential is the same all along the wall
  std::size_t peak_ = 0;
  bool has_usual_shape_ = false;
  double scale_ = 0;
};

}  // namespace sparsepic
