#pragma once

#include <vector>

#include "systems/shared/chunks/locator.hpp"

namespace sparsepic {

// Copies of some particles' positions, and what each carries. The deposit's sums are in fixed point, so it
// can start only once the size of them all is known.
class Carriers {
 public:
  static constexpr double slack = 1.125;

  std::size_t rows() const { return position_[0].size(); }
  void make_room(std::size_t count, int dimension, std::size_t amounts) {
    if (position_[0] && rows() >= padded_rows(count)) return;
    const std::size_t rows = padded_rows(static_cast<std::size_t>(slack * static_cast<double>(count)) + 1);
    for (int axis = 0; axis < dimension; ++axis) position_[axis] = Buffer<double>(rows);
    amounts_.resize(amounts);
    for (Buffer<double>& amount : amounts_) amount = Buffer<double>(rows);
  }
  double* position(int axis) { return position_[axis].data(); }
  ReadAxes positions() { return {position(0), position(1), position(2)}; }
  double* amount(std::size_t k) { return amounts_[k].data(); }

 private:
  std::array<Buffer<double>, 3> position_;
  std::vector<Buffer<double>> amounts_;
};

}  // namespace sparsepic
