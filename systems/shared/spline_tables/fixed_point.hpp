// Sums of charge are kept as 64-bit whole numbers of a quantum, so that their order cannot matter.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "engine/api/task.hpp"

namespace sparsepic {

// The largest possible sum gets 62 bits.
inline double quantum_for(double bound) { return std::ldexp(1.0, std::ilogb(bound + 0x1p-900) - 61); }

inline double largest_magnitude(std::span<const double> values) {
  const auto larger = [](double a, double b) { return std::max(a, b); };
  return std::transform_reduce(values.begin(), values.end(), 0.0, larger,
                               [](double value) { return std::abs(value); });
}

// Of all the particles, or of the settled rows.
inline double unsigned_charge(const Context& context, bool settled) {
  double bound = 0;
  for (const SpeciesInfo& species : context.species())
    bound += std::abs(species.charge) *
             (settled ? species.settled_weight : species.total_weight + species.born_weight);
  return bound;
}

}  // namespace sparsepic
