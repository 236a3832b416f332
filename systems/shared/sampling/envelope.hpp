// A floor and a ceiling for a density, as bounds on the cells of a binary tree over the domain and a span of
// time. Nothing can hide from it: a cell with a spot in it has a high ceiling, however small the spot is.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "engine/api/bounds.hpp"
#include "engine/api/random.hpp"
#include "systems/shared/sampling/profile.hpp"

namespace sparsepic {

// For one thread. What it does depends on its arguments alone.
class Envelope {
 public:
  struct Cell {
    Region part;  // in the units of a UnitPoint, and as fractions of the span
    Bounds bounds;
    double volume = 1;
    std::uint32_t child = 0;  // the lower half; the upper follows it. None: 0
    std::uint8_t axis = 0;    // that it was halved along

    // What it adds to the density's mean.
    double least() const { return std::max(bounds.low, 0.0) * volume; }
    double most() const { return std::max(bounds.high, 0.0) * volume; }
    double doubt() const { return bounds.width() * volume; }
  };
  struct Spot {
    UnitPoint at;
    double time;
  };
  using Measure = std::function<double(const Cell&)>;

  Envelope(const Expression& density, const MeshShape& mesh);

  // Starts again with one cell. Unless `halves_time` is set, every cell will keep the whole span.
  void reset(const Segment& span, bool halves_time = true);

  // Halves the leaf of the greatest urgency, up to `count` times. Returns false if it ran out of leaves that
  // have any urgency and are large enough.
  bool refine(std::size_t count, const Measure& urgency);
  // Halves the leaves that have no ceiling. Returns whether all have one now.
  bool close(std::size_t count);

  // The root comes first, and children after parents.
  const std::vector<Cell>& cells() const { return cells_; }
  // Over the leaves.
  double total(const Measure& measure) const;

  // Of a cell's place, at other times.
  Bounds bounds_during(const Cell& cell, const Segment& span);
  // Near the centre, but off the planes where formulas are often singular.
  Spot spot_in(const Cell& cell) const { return spot_in(cell, {0.4937, 0.5071, 0.4889, 0.5043}); }
  // One in each leaf that `scatter` passes over, although the density may be negative or not a number there.
  std::vector<Spot> suspect_spots() const;

  // Calls take(spot, the bounds there) for `count` spots that follow the ceiling, in even shares for the
  // leaves. Returns the ceiling's mean. The density's mean is that times the mean of density over ceiling at
  // the spots.
  double scatter(std::size_t count, Random& random,
                 const std::function<void(const Spot&, const Bounds&)>& take) const;

 private:
  Spot spot_in(const Cell& cell, const std::array<double, 4>& fractions) const;
  void bound(Cell& cell);
  bool halve(std::size_t index);

  const MeshShape& mesh_;
  const Expression& density_;
  Bounder bounder_;
  Segment span_;
  bool halves_time_ = true;
  std::vector<Cell> cells_;
};

// Whether a formula is zero whatever its variables are, as "S*sin(x)" with S = 0.
bool is_switched_off(const Expression& density);

// Each names the key.
std::string unbounded_warning(const Expression& density);
std::string unresolved_warning(const Expression& density);

}  // namespace sparsepic
