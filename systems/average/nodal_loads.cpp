#include "systems/average/nodal_loads.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "engine/api/parallel.hpp"
#include "systems/device/means.hpp"
#include "systems/simd/dispatch.hpp"

namespace sparsepic {
namespace {

// Blocks depend on the rows alone, so the sums do not depend on the threads.
constexpr std::size_t block_rows = 128 * chunk_size;

std::size_t block_count(std::size_t rows) { return (rows + block_rows - 1) / block_rows; }

double unsigned_sum(const double* amount, std::size_t rows) {
  std::vector<double> sums(block_count(rows));
  parallel_each(sums.size(), block_rows, [&](std::size_t block) {
    sums[block] =
        std::transform_reduce(amount + block * block_rows, amount + std::min(rows, (block + 1) * block_rows),
                              0.0, std::plus(), [](double value) { return std::abs(value); });
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace

NodalLoads::NodalLoads(Setup& setup)
    : mesh_(setup.mesh),
      workers_(setup.workers()),
      kernel_(with_isa(setup.isa, [&]<Isa Set>() { return p2m_kernel<Set>(mesh_.dimension, mesh_.degree); })),
      layers_(mesh_.layers.size()) {
  for (int index = 0; index < mesh_.layer_count(); ++index) {
    const Layer& layer = mesh_.layers[index];
    setup.reserve(8 * static_cast<double>(layer.boxes() * mesh_.moment_stride()));
    if (layer.finer >= 0)
      layers_[index].merge.emplace(mesh_, layer);
    else
      setup.reserve(layers_[index]
                        .sum.emplace(layer.tiles(), layer.tile_size() * mesh_.moment_stride(), 1)
                        .memory(setup));
  }
}

void NodalLoads::deposit(const ReadAxes& position, const double* amount, std::size_t count,
                         std::span<double> loads) {
  const std::size_t rows = padded_rows(count);
  const double bound = unsigned_sum(amount, rows);
  if (bound == 0 || !std::isfinite(bound)) return std::fill(loads.begin(), loads.end(), bound);
  for (int index = 0; index < mesh_.layer_count() && !layers_[index].values; ++index) {
    layers_[index].values = Buffer<double>(mesh_.layers[index].boxes() * mesh_.moment_stride());
    layers_[index].occupied = Buffer<std::uint8_t>(mesh_.layers[index].tiles());
  }
  for (const int leaf : mesh_.leaves) {
    fill_leaf(leaf, position, amount, rows, bound);
    hand_on(leaf, loads);
  }
}

void NodalLoads::fill_leaf(int leaf, const ReadAxes& position, const double* amount, std::size_t rows,
                           double bound) {
  const Locator locator(mesh_, mesh_.layers[leaf]);
  TileSum& sum = *layers_[leaf].sum;
  sum.open(workers_, layers_[leaf].values.span(), layers_[leaf].occupied.span(), bound);
  const std::size_t blocks = block_count(rows);
  std::atomic<std::size_t> next_block = 0;
  parallel_each(std::min<std::size_t>(workers_, blocks), large_cost, [&](int worker) {
    for (std::size_t block = next_block++; block < blocks; block = next_block++) {
      const std::size_t end = std::min(rows, (block + 1) * block_rows);
      for (std::size_t first = block * block_rows; first < end; first += chunk_size) {
        ReadAxes own{};
        for (int axis = 0; axis < mesh_.dimension; ++axis) own[axis] = position[axis] + first;
        sum.add(worker, first + chunk_size >= end, 1, [&](TileSum::Draft draft) {
          kernel_(locator, own, amount + first, std::min(chunk_size, end - first), draft);
        });
      }
    }
  });
  sum.close();
}

void NodalLoads::hand_on(int layer, std::span<double> loads) {
  const LayerMoments<const double> own{layers_[layer].values.span(), layers_[layer].occupied.span()};
  if (const int g = mesh_.layers[layer].grid; g >= 0)
    moments_to_nodes(mesh_, mesh_.grids[g], own, loads.subspan(first_node(mesh_, g), mesh_.grids[g].nodes()));
  for (const int coarser : mesh_.layers[layer].coarser) {
    Boxes& boxes = layers_[coarser];
    merge_moments(mesh_, coarser, *boxes.merge, own, {boxes.values.span(), boxes.occupied.span()});
    hand_on(coarser, loads);
  }
}

}  // namespace sparsepic
