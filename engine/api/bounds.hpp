// What a formula can do within a whole region of space and time, by interval arithmetic. Samples can miss a
// small feature, but bounds cannot. They may be wider than the truth, and close in as the region shrinks.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "engine/api/expression.hpp"

namespace sparsepic {

// Both ends belong to it.
struct Segment {
  double low = 0, high = 0;

  double width() const { return high > low ? high - low : 0; }
  double at(double fraction) const { return low + fraction * (high - low); }
  bool holds(double value) const { return low <= value && value <= high; }
};

// Along x, y, z and t.
using Region = std::array<Segment, 4>;

// Every value in the region lies within the segment, up to rounding, or else is not a number. Either end may
// be infinite. The sign that a division by exactly zero gives is not followed.
struct Bounds : Segment {
  bool may_be_nan = false;
  // By variable, how far the value would move across the region if it kept its steepest slope. This is a
  // guide to where a region is best cut, and not a bound: their sum is held to `steepest` times the width,
  // which is also what a jump counts as.
  std::array<double, 4> sweep{};

  static constexpr double steepest = 1000;
};

// Bounds one expression, on one thread at a time.
class Bounder {
 public:
  explicit Bounder(const Expression& expression);

  Bounds operator()(const Region& region);

 private:
  class Compiler;
  // It reads and writes `values_`. With no rule, it chooses a or b by the condition.
  struct Operation {
    Bounds (*rule)(const Bounds&, const Bounds&);
    std::size_t a, b, condition, result;
  };

  Bounds perform(const Operation& operation) const;

  std::vector<Bounds> values_;  // the four variables come first
  std::vector<Operation> operations_;
  std::size_t result_ = 0;
};

}  // namespace sparsepic
