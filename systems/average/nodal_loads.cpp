#include "systems/average/nodal_loads.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "engine/api/parallel.hpp"
#include "systems/shared/means/diagnostic.hpp"
#include "systems/shared/spline_tables/fixed_point.hpp"

namespace sparsepic {
namespace {

// Blocks depend on the rows alone, so the sums do not depend on the threads.
constexpr std::size_t block_rows = 128 * chunk_size;

std::size_t block_count(std::size_t rows) { return (rows + block_rows - 1) / block_rows; }

struct Magnitudes {
  double sum = 0, largest = 0;
};

Magnitudes magnitudes_of(const double* amount, std::size_t rows) {
  std::vector<Magnitudes> blocks(block_count(rows));
  parallel_each(blocks.size(), block_rows, [&](std::size_t block) {
    const std::span own(amount + block * block_rows, amount + std::min(rows, (block + 1) * block_rows));
    blocks[block] = {std::transform_reduce(own.begin(), own.end(), 0.0, std::plus(),
                                           [](double value) { return std::abs(value); }),
                     largest_magnitude(own)};
  });
  Magnitudes all;
  for (const Magnitudes& block : blocks) all = {all.sum + block.sum, std::max(all.largest, block.largest)};
  return all;
}

}  // namespace

NodalLoads::NodalLoads(Setup& setup) : mesh_(setup.mesh), workers_(setup.workers()) {
  for (int index = 0; index < mesh_.layer_count(); ++index) {
    LayerLoads& layer = layers_.emplace_back(LayerLoads{NodeLayout(mesh_, index)});
    setup.reserve(8 * static_cast<double>(layer.layout.size()));
    if (mesh_.layers[index].finer >= 0)
      layer.edge.emplace(mesh_, index, setup.isa);
    else
      setup.reserve(layer.sum.emplace(setup, layer.layout).memory());
  }
}

void NodalLoads::deposit(const ReadAxes& position, const double* amount, std::size_t count,
                         std::span<double> loads) {
  const std::size_t rows = padded_rows(count);
  const Magnitudes bound = magnitudes_of(amount, rows);
  if (bound.sum == 0 || !std::isfinite(bound.sum)) return std::fill(loads.begin(), loads.end(), bound.sum);
  for (LayerLoads& layer : layers_)
    if (!layer.values) layer.values = Buffer<double>(layer.layout.size());
  for (const int leaf : mesh_.leaves) {
    fill_leaf(leaf, position, amount, rows, NodeSum::quantum_of(bound.sum, bound.largest));
    hand_on(leaf, loads);
  }
}

void NodalLoads::fill_leaf(int leaf, const ReadAxes& position, const double* amount, std::size_t rows,
                           double quantum) {
  NodeSum& sum = *layers_[leaf].sum;
  sum.open(quantum);
  const std::size_t blocks = block_count(rows);
  std::atomic<std::size_t> next_block = 0;
  parallel_each(std::min<std::size_t>(workers_, blocks), large_cost, [&](int worker) {
    for (std::size_t block = next_block++; block < blocks; block = next_block++) {
      const std::size_t end = std::min(rows, (block + 1) * block_rows);
      for (std::size_t first = block * block_rows; first < end; first += chunk_size) {
        ReadAxes own{};
        for (int axis = 0; axis < mesh_.dimension; ++axis) own[axis] = position[axis] + first;
        sum.add(worker, own, amount + first, 1, std::min(chunk_size, end - first));
      }
    }
  });
  sum.take(layers_[leaf].values.data(), false);
}

void NodalLoads::hand_on(int layer, std::span<double> loads) {
  const LayerLoads& own = layers_[layer];
  if (const int g = mesh_.layers[layer].grid; g >= 0)
    fold_to_grid(own.layout, own.values.data(), mesh_.grids[g],
                 loads.subspan(first_node(mesh_, g), mesh_.grids[g].nodes()));
  for (const int coarser : mesh_.layers[layer].coarser) {
    layers_[coarser].edge->coarsen(own.values.data(), layers_[coarser].values.data());
    hand_on(coarser, loads);
  }
}

}  // namespace sparsepic
