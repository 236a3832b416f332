#pragma once

#include <cstddef>
#include <vector>

namespace sparsepic {

struct WeightedEntry {
  int entry;
  double weight;
};
using Combination = std::vector<WeightedEntry>;

inline void add_to(Combination& sum, double factor, const Combination& terms) {
  for (const auto& [entry, weight] : terms) sum.push_back({entry, factor * weight});
}

inline Combination blend(double a, const Combination& first, double b, const Combination& second) {
  Combination sum;
  add_to(sum, a, first);
  add_to(sum, b, second);
  return sum;
}

// Sets some entries of a table to combinations of another's entries, or of its own, in the order added.
class Combinations {
 public:
  void add(int target, Combination terms);

  void apply(const double* from, double* to) const;
  // Moves what `given` has on the targets to their terms in `table`, which starts as a copy of it.
  void hand_back(const double* given, double* table) const;

 private:
  std::vector<int> targets_;
  std::vector<std::size_t> starts_{0};
  Combination terms_;
};

}  // namespace sparsepic
