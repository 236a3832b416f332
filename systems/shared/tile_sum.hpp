#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/task.hpp"

namespace sparsepic {

// Sums the particles' charge into a table of tiles from many threads, with the same bits on any number.
//
// A thread sums one block of particles into a private draft that holds only the tiles it touches. It then
// adds those to the table as 64-bit fixed-point numbers, whose sum does not depend on the order. A draft
// has a fixed capacity, so memory does not grow as threads times tiles.
class TileSum {
 public:
  // What a kernel sees of a draft.
  struct Draft {
    std::uint32_t* slots;  // by tile: its place in the pool, or 0 if it has none
    double* pool;
    std::uint32_t* tiles;  // by place
    std::uint32_t* used;

    [[gnu::always_inline]] std::uint32_t slot(std::uint32_t tile) const {
      if (slots[tile] == 0) [[unlikely]] {
        slots[tile] = ++*used;
        tiles[*used] = tile;
      }
      return slots[tile];
    }
  };

  // `reach` is the most tiles that one particle touches.
  TileSum(std::size_t tiles, std::size_t tile_length, std::size_t reach);

  double memory(int workers) const;

  void begin(const Context& context, std::span<double> values, std::span<std::uint8_t> occupied);
  // Runs deposit(draft), which adds the chunk's entries of the weight column times factors within [-1, 1].
  template <class Deposit>
  void add(const Chunk& chunk, const Deposit& deposit) {
    Worker& worker = workers_[chunk.worker];
    deposit(Draft{worker.slots.data(), worker.pool.data(), worker.tiles.data(), &worker.used});
    if (chunk.ends_block || (capacity_ < tiles_ && worker.used + chunk_reach_ > capacity_))
      commit(worker, chunk.species->charge * chunk.species->weight_scale);
  }
  // Leaves the sums, as doubles, in the occupied tiles.
  void end();

 private:
  struct alignas(64) Worker {
    Buffer<std::uint32_t> slots, tiles;
    Buffer<double> pool;
    std::uint32_t used = 0;
  };

  void commit(Worker& worker, double charge);

  std::size_t tiles_, tile_length_, chunk_reach_, capacity_;
  std::vector<Worker> workers_;
  std::vector<std::atomic_flag> locks_;
  std::span<double> values_;
  std::span<std::uint8_t> occupied_;
  double quantum_ = 1;
};

}  // namespace sparsepic
