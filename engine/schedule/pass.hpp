#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/schedule/link_times.hpp"
#include "engine/world/births.hpp"

namespace sparsepic {

// A bit for each slot of the columns that a task uses, changes, and makes from nothing.
struct ColumnSlots {
  std::uint64_t used = 0, changed = 0, created_scratch = 0;

  explicit ColumnSlots(const Task& task);
};

// As "l2p + push".
std::string chain_name(const std::vector<const Task*>& chain);

// One trip over the particles, in which each chunk goes through a chain of tasks while it is in cache.
class Pass {
 public:
  // The chain points into `tasks`.
  Pass(World& world, const std::vector<const Task*>& chain, const std::vector<Task>& tasks);

  // Returns the seconds spent, shared among the tasks as a sample of the chunks shows.
  std::span<const double> run();

 private:
  struct Link {
    const Task* task;
    ColumnSlots slots;
    bool needs_wrapping;
    std::size_t timer;  // its place in the chain
    bool takes_resting;
    bool takes_settled = true;
    Clock clock{};
  };

  Link link_of(const Task& task, std::size_t timer);

  static void pad_rows(std::span<double* const> columns, std::size_t count, std::uint64_t slots);
  void pad_table(Species& species, std::size_t first) const;
  void run_block(std::size_t index, const Block& block, std::span<const Link> links);
  void drop_doomed_rows(Chunk& chunk, Species& species) const;
  void choose_links_for_settled_rows();
  void enter_events();
  void admit_newborn();
  void pass_generation(const std::vector<Arrivals>& arrivals);
  void run_link(const Link& link, Chunk& chunk) const;

  World& world_;
  std::vector<Link> links_;
  std::optional<std::size_t> births_link_;
  std::vector<Link> flight_links_;       // the tasks that bound the newborn's flights, from whichever pass
  std::vector<Buffer<double>> scratch_;  // by worker
  LinkTimes times_;
  std::vector<BlockEvents> events_;     // by block
  std::vector<std::vector<Gap>> gaps_;  // by species
  std::uint64_t used_slots_ = 0, changed_slots_ = 0, scratch_slots_ = 0;
  Buffer<double> unit_weights_;  // a chunk of ones, then zeros
};

}  // namespace sparsepic
