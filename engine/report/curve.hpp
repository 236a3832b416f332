#pragma once

#include <cstddef>
#include <vector>

namespace sparsepic::pages {

struct Point {
  double x = 0, y = 0;
  bool operator==(const Point&) const = default;
};

// Linear between points in the order of x, and level beyond them. Zero if there are none.
double value_at(const std::vector<Point>& points, double x);

// Any number of points in bounded memory. Once they are too many, each stretch of neighbours keeps only its
// lowest and its highest, so no spike is lost. The first and last points are kept too.
class Curve {
 public:
  explicit Curve(std::size_t max_stretches) : max_stretches_(max_stretches / 2 * 2) {}

  // In the order of x. A point that is not finite is left out.
  void add(Point point);
  std::vector<Point> points() const;

 private:
  struct Stretch {
    Point lowest, highest;
    void include(const Stretch& other);
  };

  std::size_t max_stretches_, stretch_length_ = 1, count_ = 0;
  std::vector<Stretch> stretches_;
  Point first_, last_;
};

}  // namespace sparsepic::pages
