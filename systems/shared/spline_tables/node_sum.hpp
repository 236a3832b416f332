#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "systems/shared/spline_tables/kernel.hpp"
#include "systems/shared/spline_tables/layout.hpp"

namespace sparsepic {

class Setup;

// Sums what particles carry onto the nodes of one level, from many threads.
//
// Each share is rounded to a whole number of quanta, so the result depends neither on the threads nor on the
// order of the particles. A thread has a copy of the sums to itself. Where that would take too much memory,
// threads share copies, and each reserves the slabs that its chunk touches.
class NodeSum {
 public:
  NodeSum(const Setup& setup, const NodeLayout& layout);
  NodeSum(const MeshShape& mesh, const NodeLayout& layout, Isa isa, int workers, double spare_bytes);

  const NodeLayout& layout() const { return layout_; }
  double memory() const { return 8 * static_cast<double>(copies_.size() * copy_size_); }

  // From the sum of the amounts' magnitudes, and the largest of them.
  static double quantum_of(double total, double largest);
  double quantum() const { return quantum_; }

  void open(double quantum);
  // Adds `factor` times the amounts of up to a chunk of padded rows. Without amounts, each is 1.
  void add(int worker, const ReadAxes& position, const double* amount, double factor, std::size_t rows,
           std::span<const double* const> upcoming = {});
  // Sets a table of the layout to the sums, or adds them to it, and starts again from zero.
  void take(double* table, bool add);

 private:
  struct alignas(64) Copy {
    Buffer<std::int64_t> sums;
    std::atomic<std::uint64_t> reserved_slabs = 0;
    bool is_used = false;
  };

  std::uint64_t slabs_of(const double* slowest_position, std::size_t rows) const;
  template <int Dim, int Degree>
  void take_row(const std::int64_t* sums, std::size_t row, double* loads, bool add) const;

  NodeLayout layout_;
  Locator locator_;
  SpreadKernel kernel_;
  std::array<std::size_t, 3> strides_{};  // by place
  std::size_t copy_size_ = cell_width_in_sum;
  std::vector<Copy> copies_;
  bool is_shared_;
  double quantum_ = 1;
};

}  // namespace sparsepic
