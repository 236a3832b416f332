// Round numbers for the axes of charts and pictures.
#pragma once

#include <algorithm>
#include <limits>
#include <string>
#include <vector>

namespace sparsepic {

// Empty until it includes something.
struct Interval {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  bool empty() const { return !(low <= high); }
  double width() const { return high - low; }
  double fraction(double value) const { return (value - low) / width(); }
  void include(const Interval& other) { *this = {std::min(low, other.low), std::max(high, other.high)}; }
  void include(double value) { include({value, value}); }
  bool operator==(const Interval&) const = default;
};

// Widens it to round ends, by up to about a tenth. The result has a finite width that labels can resolve,
// whatever was given.
Interval rounded_outwards(Interval interval);

struct Tick {
  double value = 0;
  std::string label;
};

// At multiples of 1, 2 or 5 times a power of ten, with at most `gaps` gaps; fewer if `gaps` labels of
// `room` characters each would not hold them.
std::vector<Tick> round_ticks(const Interval& interval, int gaps, std::size_t room = 99);

}  // namespace sparsepic
