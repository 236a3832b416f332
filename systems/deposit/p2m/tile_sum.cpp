#include "systems/deposit/p2m/tile_sum.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <thread>
#include <utility>

#include "engine/api/parallel.hpp"
#include "engine/api/registry.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t draft_bytes = std::size_t{4} << 20;

// The table's doubles hold integers while the sum is open.
using Fixed [[gnu::may_alias]] = std::uint64_t;

}  // namespace

TileSum::TileSum(Setup& setup, std::size_t tiles, std::size_t tile_length)
    : tiles_(tiles),
      tile_length_(tile_length),
      capacity_(std::min(tiles, std::max(draft_bytes / 8 / tile_length, 2 * chunk_size))),
      pools_(setup.workers()) {
  setup.reserve(
      static_cast<double>(tiles_ + pools_.size() * (8 * tiles_ + (8 * tile_length_ + 4) * capacity_)));
}

// The 1 keeps a stored origin from ever being 0.
std::uintptr_t TileSum::Pool::make_room(std::size_t tile) {
  tiles[used] = tile;
  return origins[tile] = reinterpret_cast<std::uintptr_t>(values.data() + used++ * tile_length) -
                         8 * tile * tile_length + 1;
}

void TileSum::open(const Tables& tables, const ChargeBound& bound) {
  if (locks_.empty()) {
    for (Pool& pool : pools_) {
      pool.origins = Buffer<std::uintptr_t>(tiles_);
      pool.tiles = Buffer<std::uint32_t>(capacity_);
      pool.values = Buffer<double>(capacity_ * tile_length_);
      pool.tile_length = tile_length_;
    }
    locks_ = std::vector<std::atomic_flag>(tiles_);
  }
  values_ = tables.values;
  occupied_ = tables.occupied;
  std::ranges::fill(occupied_, 0);
  quantum_ = quantum_for(bound.total);
}

void TileSum::widen(const ChargeBound& bound) {
  const double coarser = quantum_for(bound.total);
  const int bits = std::min(std::ilogb(coarser) - std::ilogb(quantum_), 63);
  quantum_ = coarser;
  for (std::size_t tile = 0; bits > 0 && tile < tiles_; ++tile)
    for (std::size_t i = 0; occupied_[tile] != 0 && i < tile_length_; ++i) {
      Fixed& sum = *reinterpret_cast<Fixed*>(&values_[tile * tile_length_ + i]);
      sum = ((static_cast<std::int64_t>(sum) >> (bits - 1)) + 1) >> 1;
    }
}

void TileSum::commit(Pool& pool, double factor) {
  const double to_fixed = factor / quantum_;
  const std::size_t length = tile_length_;
  for (std::size_t place = 0; place < pool.used; ++place) {
    const std::uint32_t tile = pool.tiles[place];
    double* draft = pool.values.data() + place * length;
    auto* sum = reinterpret_cast<Fixed*>(values_.data() + tile * length);
    while (locks_[tile].test_and_set(std::memory_order_acquire)) std::this_thread::yield();
    if (std::exchange(occupied_[tile], 1) == 0) std::memset(sum, 0, 8 * length);
    for (std::size_t i = 0; i < length; ++i)
      sum[i] += static_cast<std::uint64_t>(std::llrint(draft[i] * to_fixed));
    locks_[tile].clear(std::memory_order_release);
    std::memset(draft, 0, 8 * length);
    pool.origins[tile] = 0;
  }
  pool.used = 0;
}

void TileSum::add_result(const Tables& other) {
  parallel_each(tiles_, 0.5 * static_cast<double>(tile_length_), [&](std::size_t tile) {
    if (other.occupied[tile] == 0) return;
    const bool adds = std::exchange(occupied_[tile], 1) != 0;
    for (std::size_t i = tile * tile_length_; i < (tile + 1) * tile_length_; ++i)
      values_[i] = other.values[i] + (adds ? values_[i] : 0);
  });
}

void TileSum::close() {
  parallel_each(tiles_, 0.5 * static_cast<double>(tile_length_), [this](std::size_t tile) {
    if (occupied_[tile] == 0) return;
    const double quantum = quantum_;
    for (double& value : values_.subspan(tile * tile_length_, tile_length_))
      value = quantum * static_cast<double>(static_cast<std::int64_t>(*reinterpret_cast<Fixed*>(&value)));
  });
}

}  // namespace sparsepic
