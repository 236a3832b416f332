#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/api/task.hpp"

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

  TileSum(std::size_t tiles, std::size_t tile_length);

  double memory(const Setup& setup) const;

  void begin(const Context& context, std::span<double> values, std::span<std::uint8_t> occupied);
  // Runs deposit(draft), which adds the chunk's entries of the weight column times factors within [-1, 1].
  template <class Deposit>
  void add(const Chunk& chunk, const Deposit& deposit) {
    TileSum& sum = chunk.is_settled ? *settled_ : *this;
    Pool& pool = sum.pools_[chunk.worker];
    deposit(Draft{pool.origins.data(), &pool});
    if (chunk.ends_block || (capacity_ < tiles_ && pool.used + chunk_size > capacity_))
      sum.commit(pool, chunk.species->charge * chunk.species->weight_scale);
  }
  // The sum over the settled rows is kept until they change.
  bool needs_settled_rows() const { return sums_settled_rows_; }
  // Makes room in the sums for the charge of the newborn.
  void admit_newborn(const Context& context);
  // Leaves the sums, as doubles, in the occupied tiles.
  void end();

 private:
  // No sum may exceed `bound`.
  void open(int workers, std::span<double> values, std::span<std::uint8_t> occupied, double bound);
  void close();
  void commit(Pool& pool, double factor);

  std::size_t tiles_, tile_length_, capacity_;
  std::vector<Pool> pools_;
  std::vector<std::atomic_flag> locks_;
  std::span<double> values_;
  std::span<std::uint8_t> occupied_;
  double quantum_ = 1;

  std::unique_ptr<TileSum> settled_;
  Buffer<double> settled_values_;
  Buffer<std::uint8_t> settled_occupied_;
  std::uint64_t settlings_ = 0;
  bool sums_settled_rows_ = false;
};

}  // namespace sparsepic
