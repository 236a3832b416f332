// Sums of charge are kept as 64-bit whole numbers of a quantum, so that their order cannot matter.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace sparsepic {

// The largest possible sum gets 62 bits.
inline double quantum_for(double bound) { return std::ldexp(1.0, std::ilogb(bound + 0x1p-900) - 61); }

inline double largest_magnitude(std::span<const double> values) {
  const auto larger = [](double a, double b) { return std::max(a, b); };
  return std::transform_reduce(values.begin(), values.end(), 0.0, larger,
                               [](double value) { return std::abs(value); });
}

// No sum of charge can exceed `total`, and no particle's `largest`.
struct ChargeBound {
  double total = 0, largest = 0;
};

}  // namespace sparsepic
