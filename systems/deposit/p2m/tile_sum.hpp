#pragma once

#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/api/task.hpp"
#include "systems/shared/spline_tables/fixed_point.hpp"

namespace sparsepic {

class Setup;

// Sums the particles' charge into a table of tiles from many threads, with the same bits on any number.
//
// A thread sums one block of particles into a private draft that holds only the tiles it touches. It then
// adds those to the table as 64-bit fixed-point numbers, whose sum does not depend on the order. A draft
// has a fixed capacity, so memory does not grow as threads times tiles.
class TileSum {
 public:
  // One thread's private tiles.
  struct alignas(64) Pool {
    Buffer<std::uintptr_t> origins;  // by tile; 0 if it has no place here
    Buffer<std::uint32_t> tiles;     // by place
    Buffer<double> values;
    std::size_t used = 0, tile_length = 0;

    [[gnu::cold]] std::uintptr_t make_room(std::size_t tile);
  };

  // What a kernel sees of a pool.
  struct Draft {
    const std::uintptr_t* origins;
    Pool* pool;

    // Where the whole table would start, for this tile to lie in the pool. Only that tile may be touched.
    [[gnu::always_inline]] double* origin(std::size_t tile) const {
      std::uintptr_t address = origins[tile];
      if (address == 0) [[unlikely]]
        address = pool->make_room(tile);
      return reinterpret_cast<double*>(address - 1);  // NOLINT(performance-no-int-to-ptr)
    }
  };

  struct Tables {
    std::span<double> values;
    std::span<std::uint8_t> occupied;
  };
  class Storage {
   public:
    explicit Storage(const TileSum& sum) : values_(sum.tiles_ * sum.tile_length_), occupied_(sum.tiles_) {}
    Tables tables() { return {values_.span(), occupied_.span()}; }

   private:
    Buffer<double> values_;
    Buffer<std::uint8_t> occupied_;
  };

  TileSum(Setup& setup, std::size_t tiles, std::size_t tile_length);

  double table_bytes() const { return 8 * static_cast<double>(tiles_ * tile_length_); }

  void open(const Tables& tables, const ChargeBound& bound);
  // Runs deposit(draft), which adds the chunk's entries of the weight column times factors within [-1, 1].
  template <class Deposit>
  void add_draft(const Chunk& chunk, const Deposit& deposit) {
    Pool& pool = pools_[chunk.worker];
    deposit(Draft{pool.origins.data(), &pool});
    if (chunk.ends_block || (capacity_ < tiles_ && pool.used + chunk_size > capacity_))
      commit(pool, chunk.species->charge * chunk.species->weight_scale);
  }
  // Makes room in the sums for more charge.
  void widen(const ChargeBound& bound);
  // Leaves the sums, as doubles, in the occupied tiles.
  void close();
  void add_result(const Tables& other);

 private:
  void commit(Pool& pool, double factor);

  std::size_t tiles_, tile_length_, capacity_;
  std::vector<Pool> pools_;
  std::vector<std::atomic_flag> locks_;
  std::span<double> values_;
  std::span<std::uint8_t> occupied_;
  double quantum_ = 1;
};

}  // namespace sparsepic
