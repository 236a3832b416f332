#include "systems/solve/device/combinations.hpp"

#include <algorithm>

namespace sparsepic {

void Combinations::add(int target, Combination terms) {
  std::ranges::stable_sort(terms, {}, &WeightedEntry::entry);
  for (auto next = terms.begin(); next != terms.end();) {
    WeightedEntry sum{next->entry, 0};
    for (; next != terms.end() && next->entry == sum.entry; ++next) sum.weight += next->weight;
    if (sum.weight != 0) terms_.push_back(sum);
  }
  targets_.push_back(target);
  starts_.push_back(terms_.size());
}

void Combinations::apply(const double* from, double* to) const {
  for (std::size_t row = 0; row < targets_.size(); ++row) {
    double sum = 0;
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k)
      sum += terms_[k].weight * from[terms_[k].entry];
    to[targets_[row]] = sum;
  }
}

void Combinations::hand_back(const double* given, double* table) const {
  for (const int target : targets_) table[target] = 0;
  for (std::size_t row = 0; row < targets_.size(); ++row)
    for (std::size_t k = starts_[row]; k < starts_[row + 1]; ++k)
      table[terms_[k].entry] += terms_[k].weight * given[targets_[row]];
}

}  // namespace sparsepic
