#include "engine/schedule/pass.hpp"

#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <numeric>

#include "engine/api/not_finite.hpp"
#include "engine/api/parallel.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/schedule/trace.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t chunks_per_timing = 32;
constexpr int weight_slot = components::weight.slot;

}  // namespace

ColumnSlots::ColumnSlots(const Task& task) {
  for (const Use& use : task.access.uses)
    for (int axis = 0; use.component.slot >= 0 && axis < use.component.axes; ++axis) {
      if (!use.covers(use.component, axis)) continue;
      const std::uint64_t bit = std::uint64_t{1} << (use.component.slot + axis);
      used |= bit;
      if (use.changes()) changed |= bit;
      if (use.mode == Mode::write && use.component.table == Table::scratch) created_scratch |= bit;
    }
}

std::string chain_name(const std::vector<const Task*>& chain) {
  std::string name;
  for (const Task* task : chain) name += (name.empty() ? "" : " + ") + task->name();
  return name;
}

Pass::Pass(World& world, const std::vector<const Task*>& chain)
    : world_(world),
      workers_(tbb::this_task_arena::max_concurrency()),
      unit_weights_(chunk_size + row_padding) {
  for (const Task* task : chain) {
    const ColumnSlots slots(*task);
    const bool moves = (slots.changed >> components::position.slot & 0b111) != 0;
    links_.push_back({task, slots, moves && !task->access.stays_in_box});
    used_slots_ |= slots.used;
    changed_slots_ |= slots.changed;
    scratch_slots_ |= slots.created_scratch;
  }
  for (Worker& worker : workers_) worker.scratch = Buffer<double>(components::first_added_slot * chunk_size);
  std::fill_n(unit_weights_.data(), chunk_size, 1.0);
}

void Pass::pad_columns() {
  for (Species& species : world_.species)
    for (int slot = 0; slot < components::slot_count; ++slot) {
      Buffer<double>& column = species.columns[slot];
      if (!column || (used_slots_ >> slot & 1) == 0) continue;
      for (std::size_t row = species.count; row < padded_rows(species.count); ++row)
        column[row] = slot == weight_slot ? 0 : column[species.count - 1];
    }
}

void Pass::run_link(const Link& link, Chunk& chunk) const {
  chunk.task_ = link.task;
  chunk.clock = &link.clock;
  chunk.readable_ = link.slots.used;
  chunk.writable_ = link.slots.changed;
  link.task->particle_work->process(chunk);
  for (int axis = 0; link.needs_wrapping && axis < world_.mesh.dimension; ++axis) {
    if ((link.slots.changed >> (components::position.slot + axis) & 1) == 0) continue;
    for (double& position : chunk.write(components::position, axis)) {
      if (!std::isfinite(position)) refuse_not_finite(link.clock.step, chunk.species->name);
      position = wrap_position(position, world_.mesh.finest_cells());
    }
  }
}

void Pass::run_block(std::size_t index) {
  const Trace::Span span(world_.trace, "block of particles", world_.clock.step);
  const Block& block = world_.blocks()[index];
  Species& species = world_.species[block.species];
  Chunk chunk;
  chunk.species = &species;
  chunk.ids_ = species.id.data();

  chunk.block = index;
  chunk.worker = tbb::this_task_arena::current_thread_index();
  Worker& worker = workers_[chunk.worker];

  // Columns in memory advance with the chunk; the others stay in the worker's scratch.
  std::array<int, components::slot_count> stored{}, streamed{};
  std::size_t stored_count = 0, streamed_count = 0;
  for (int slot = 0; slot < components::slot_count; ++slot) {
    if (species.columns[slot]) {
      stored[stored_count++] = slot;
      if ((changed_slots_ >> slot & 1) != 0 || slot == weight_slot) streamed[streamed_count++] = slot;
    } else if ((scratch_slots_ >> slot & 1) != 0) {
      chunk.columns_[slot] = worker.scratch.data() + slot * chunk_size;
    }
  }

  std::array<const double*, components::slot_count> upcoming{};
  const std::size_t end = block.first + block.count;
  for (chunk.first = block.first; chunk.first < end; chunk.first += chunk_size) {
    chunk.count = std::min(chunk_size, end - chunk.first);
    chunk.ends_block = chunk.first + chunk.count == end;
    chunk.columns_[weight_slot] = unit_weights_.data() + chunk_size - chunk.count;
    for (std::size_t i = 0; i < stored_count; ++i)
      chunk.columns_[stored[i]] = species.columns[stored[i]].data() + chunk.first;
    const std::size_t ahead = chunk.first + 2 * chunk_size <= species.count ? streamed_count : 0;
    for (std::size_t i = 0; i < ahead; ++i) upcoming[i] = chunk.columns_[streamed[i]] + chunk_size;
    chunk.upcoming = {upcoming.data(), ahead};

    // A block's last chunk carries the merging of private sums, so it stands for itself alone.
    const bool sampled =
        (chunk.first - block.first) / chunk_size % chunks_per_timing == chunks_per_timing / 2;
    for (std::size_t i = 0; i < links_.size(); ++i) {
      if (sampled || chunk.ends_block) {
        const Stopwatch stopwatch;
        run_link(links_[i], chunk);
        worker.sampled_seconds[i] += stopwatch.seconds() * (chunk.ends_block ? 1 : chunks_per_timing);
      } else {
        run_link(links_[i], chunk);
      }
    }
  }
}

std::vector<double> Pass::run() {
  std::vector<double> seconds(links_.size()), shares(links_.size());
  const auto call_each = [&](void (ParticleWork::*hook)(const Context&)) {
    for (std::size_t i = 0; i < links_.size(); ++i) {
      const Stopwatch stopwatch;
      (*links_[i].task->particle_work.*hook)(Context(world_, *links_[i].task));
      seconds[i] += stopwatch.seconds();
    }
  };
  for (Worker& worker : workers_) worker.sampled_seconds.assign(links_.size(), 0);
  for (Link& link : links_) link.clock = Context(world_, *link.task).clock();
  pad_columns();

  call_each(&ParticleWork::begin);
  const Stopwatch stopwatch;
  parallel_each(world_.blocks().size(), large_cost, [&](std::size_t block) { run_block(block); });
  const double elapsed = stopwatch.seconds();
  call_each(&ParticleWork::end);

  for (const Worker& worker : workers_)
    for (std::size_t i = 0; i < links_.size(); ++i) shares[i] += worker.sampled_seconds[i];
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (std::size_t i = 0; i < links_.size() && total > 0; ++i) seconds[i] += elapsed * shares[i] / total;
  return seconds;
}

}  // namespace sparsepic
