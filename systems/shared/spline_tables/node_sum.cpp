#include "systems/shared/spline_tables/node_sum.hpp"

#include <algorithm>
#include <bit>
#include <thread>
#include <utility>

#include "engine/api/parallel.hpp"
#include "engine/api/registry.hpp"
#include "systems/shared/simd/dispatch.hpp"
#include "systems/shared/spline_tables/fixed_point.hpp"

namespace sparsepic {
namespace {

// Rows and planes a power of two apart would compete for the same cache sets.
std::size_t staggered(std::size_t stride) { return stride % 128 == 0 ? stride + 24 : stride; }

double spare_bytes_for(const Setup& setup) { return 16e6 * setup.workers(); }

}  // namespace

NodeSum::NodeSum(const Setup& setup, const NodeLayout& layout)
    : NodeSum(setup.mesh, layout, setup.isa, setup.workers(), spare_bytes_for(setup)) {}

NodeSum::NodeSum(const MeshShape& mesh, const NodeLayout& layout, Isa isa, int workers, double spare_bytes)
    : layout_(layout),
      kernel_(with_isa(isa, [&]<Isa Set>() { return spread_kernel<Set>(mesh.dimension, mesh.degree); })) {
  for (int place = 0; place < mesh.dimension; ++place) {
    strides_[place] = place == 0 ? copy_size_ : staggered(copy_size_);
    locator_.set_axis(place, mesh, layout.cells[place], strides_[place]);
    copy_size_ = strides_[place] * (place < inner_axes(mesh.dimension, mesh.degree) ? layout.cells[place]
                                                                                    : layout.nodes[place]);
  }
  constexpr int most_workers_per_copy = 8;
  const double affordable = std::min<double>(spare_bytes / 8 / static_cast<double>(copy_size_), workers);
  copies_ =
      std::vector<Copy>(std::max(static_cast<int>(affordable), (workers - 1) / most_workers_per_copy + 1));
  is_shared_ = std::ssize(copies_) < workers;
}

double NodeSum::quantum_of(double total, double largest) {
  return quantum_for(std::max(total, largest * (0x1p62 / max_quanta)));
}

void NodeSum::open(double quantum) {
  quantum_ = quantum;
  for (Copy& copy : copies_)
    if (!copy.sums) copy.sums = Buffer<std::int64_t>(copy_size_);
}

// A bit for each of up to 64 slabs along the slowest axis.
std::uint64_t NodeSum::slabs_of(const double* slowest_position, std::size_t rows) const {
  const int place = layout_.dimension - 1;
  const std::size_t cells = layout_.cells[place];
  const int bits = std::max(std::countr_zero(cells) - 6, 2);  // a slab is thicker than a stencil's reach
  std::uint64_t slabs = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    const double cell = slowest_position[row] * locator_.scale[place];
    if (!(cell >= 0 && cell < static_cast<double>(cells))) return ~std::uint64_t{0};
    slabs |= std::uint64_t{1} << (static_cast<std::int64_t>(cell) >> bits);
  }
  return slabs | slabs << 1;
}

void NodeSum::add(int worker, const ReadAxes& position, const double* amount, double factor, std::size_t rows,
                  std::span<const double* const> upcoming) {
  const ReadAxes by_place = layout_.by_place(position);
  const auto add_to = [&](Copy& copy) {
    kernel_({locator_, copy.sums.data(), by_place, amount, factor / quantum_, rows, upcoming});
  };
  if (!is_shared_) {
    copies_[worker].is_used = true;
    return add_to(copies_[worker]);
  }
  const std::uint64_t slabs = slabs_of(by_place[layout_.dimension - 1], rows);
  for (std::size_t turn = 0;; ++turn) {
    Copy& copy = copies_[(worker + turn) % copies_.size()];
    std::uint64_t reserved = copy.reserved_slabs.load(std::memory_order_relaxed);
    if ((reserved & slabs) == 0 &&
        copy.reserved_slabs.compare_exchange_weak(reserved, reserved | slabs, std::memory_order_acquire)) {
      add_to(copy);
      copy.reserved_slabs.fetch_and(~slabs, std::memory_order_release);
      return;
    }
    if (turn >= 64 * copies_.size()) std::this_thread::yield();
  }
}

template <int Dim, int Degree>
void NodeSum::take_row(const std::int64_t* sums, std::size_t row, double* loads, bool add) const {
  const std::size_t cells = layout_.cells[0], j = row % layout_.nodes[1];
  const std::int64_t* const own = sums + j * strides_[1] + row / layout_.nodes[1] * strides_[2];
  const double quantum = quantum_;
  // Each source is a row of cells, from its first number that belongs to these nodes.
  const auto take_from = [&](auto... sources) {
    const auto set = [&](std::size_t i, bool near_an_end) {
      std::int64_t sum = 0;
      for (std::size_t node = 0; node <= Degree; ++node)
        if (!near_an_end || i - node < cells) sum += (sources[(i - node) * cell_width_in_sum + node] + ...);
      loads[i] = quantum * static_cast<double>(sum) + (add ? loads[i] : 0);
    };
    std::size_t i = 0;
    for (; i < Degree; ++i) set(i, true);
    for (; i < cells; ++i) set(i, false);
    for (; i < cells + Degree; ++i) set(i, true);
  };
  if (inner_axes(Dim, Degree) == 1 || j == 0) return take_from(own);
  const std::int64_t* const below = own - strides_[1] + 2;
  if (j == layout_.cells[1]) return take_from(below);
  take_from(own, below);
}

void NodeSum::take(double* table, bool add) {
  std::vector<std::int64_t*> used;
  for (Copy& copy : copies_)
    if (std::exchange(copy.is_used, false) || is_shared_) used.push_back(copy.sums.data());
  std::int64_t* const sums = used.empty() ? copies_.front().sums.data() : used.front();
  if (used.size() > 1)
    parallel_ranges(copy_size_, 0.25 * static_cast<double>(used.size()),
                    [&](std::size_t first, std::size_t last) {
                      for (std::int64_t* const other : std::span(used).subspan(1))
                        for (std::size_t i = first; i < last; ++i) sums[i] += std::exchange(other[i], 0);
                    });
  const std::size_t length = layout_.nodes[0];
  with_shape(layout_.dimension, layout_.degree, [&]<int Dim, int Degree>() {
    parallel_each(layout_.size() / length, static_cast<double>(length),
                  [&](std::size_t row) { take_row<Dim, Degree>(sums, row, table + row * length, add); });
  });
  parallel_ranges(copy_size_, 0.1,
                  [=](std::size_t first, std::size_t last) { std::fill(sums + first, sums + last, 0); });
}

}  // namespace sparsepic
