// One thread has a block from its first chunk to its last. Each task sees a chunk with no removed particle,
// and with padding that weighs nothing. Rows change places only within a chunk.
#include "engine/schedule/block_walk.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <optional>

#include "engine/api/not_finite.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/schedule/trace.hpp"

namespace sparsepic {
namespace {

constexpr int weight_slot = components::weight.slot;
constexpr std::uint64_t field_slots =
    (1U << components::first_added_slot) - (1U << components::electric.slot);

void pad_rows(std::span<double* const> columns, std::size_t count, std::uint64_t slots) {
  for (int slot = 0; slot < components::slot_count; ++slot)
    if (columns[slot] != nullptr && (slots >> slot & 1) != 0)
      for (std::size_t row = count; row < padded_rows(count); ++row)
        columns[slot][row] = slot == weight_slot ? 0 : columns[slot][count - 1];
}

}  // namespace

BlockWalk::BlockWalk(World& world, const ColumnSlots& slots, PassEvents& events, LinkTimes& times)
    : world_(world),
      slots_(slots),
      events_(events),
      times_(times),
      scratch_(tbb::this_task_arena::max_concurrency()),
      unit_weights_(chunk_size + row_padding) {
  for (Buffer<double>& scratch : scratch_)
    scratch = Buffer<double>(components::first_added_slot * chunk_size);
  std::fill_n(unit_weights_.data(), chunk_size, 1.0);
}

void BlockWalk::pad_table(Species& species, std::size_t first) const {
  std::array<double*, components::slot_count> columns{};
  for (int slot = 0; slot < components::slot_count; ++slot)
    if (species.columns[slot]) columns[slot] = species.columns[slot].data() + first;
  pad_rows(columns, species.count - first, slots_.used);
}

// The chunk's last particles take their places, so later links see a shorter chunk with no dead rows.
void BlockWalk::drop_doomed_rows(Chunk& chunk, Species& species) {
  BlockEvents& events = *chunk.events_;
  std::array<double*, components::slot_count> columns = chunk.columns_;
  if (!species.has_weights) columns[weight_slot] = nullptr;
  for (; !events.doomed_rows.empty(); events.doomed_rows.pop_back()) {
    const std::size_t row = events.doomed_rows.back(), last = --chunk.count;
    events.removed_weight += species.has_weights ? columns[weight_slot][row] : 1;
    for (double* column : columns)
      if (column != nullptr) column[row] = column[last];
    species.id[chunk.first + row] = species.id[chunk.first + last];
  }
  pad_rows(columns, chunk.count, slots_.used);
  if (!species.has_weights) chunk.columns_[weight_slot] = unit_weights_.data() + chunk_size - chunk.count;
}

void BlockWalk::keep_in_box(const Link& link, const Chunk& chunk) const {
  for (int axis = 0; axis < world_.mesh.dimension; ++axis) {
    if ((link.slots.changed >> (components::position.slot + axis) & 1) == 0) continue;
    const MeshAxis along = world_.mesh.along(axis);
    for (double& position : chunk.write(components::position, axis)) {
      if (!std::isfinite(position)) refuse_not_finite(link.clock.step, chunk.species->name);
      position = along.wrapped(position);
      if (link.task->access.event && position != along.confined(position))
        throw RunError(fmt::format(
            "at step {}, the system '{}' moves a particle beyond a wall after the walls have acted",
            link.clock.step, link.task->name()));
    }
  }
}

void BlockWalk::run_link(const Link& link, Chunk& chunk) const {
  chunk.task_ = link.task;
  chunk.clock = &link.clock;
  chunk.readable_ = link.slots.used;
  chunk.writable_ = link.slots.changed;
  link.work().process(chunk);
  // A task need not fill a field's padding, which would then hold whatever this thread's last chunk left.
  if (chunk.count % row_padding != 0) pad_rows(chunk.columns_, chunk.count, link.slots.changed & field_slots);
  if (!link.task->access.stays_in_box) keep_in_box(link, chunk);
}

void BlockWalk::walk(std::size_t index, const Block& block, std::span<const Link> links,
                     std::span<const BirthRecord* const> births) {
  const Trace::Span span(world_.trace, "block of particles", world_.clock.step);
  if (links.empty()) return;
  Species& species = world_.species[block.species];
  Chunk chunk;
  chunk.species = &species;
  chunk.ids_ = species.id.data();
  chunk.block = index;
  chunk.is_settled = block.is_settled;
  chunk.event_span = births.empty() ? world_.clock.span : births.front()->span;
  chunk.world_ = &world_;
  chunk.events_ = &events_.of_block(index);
  chunk.worker = tbb::this_task_arena::current_thread_index();

  // Columns in memory advance with the chunk; the others stay in the worker's scratch.
  std::array<int, components::slot_count> stored{}, streamed{};
  std::size_t stored_count = 0, streamed_count = 0;
  for (int slot = 0; slot < components::slot_count; ++slot) {
    if (species.columns[slot]) {
      stored[stored_count++] = slot;
      if ((slots_.changed >> slot & 1) != 0 || slot == weight_slot) streamed[streamed_count++] = slot;
    } else if ((slots_.created_scratch >> slot & 1) != 0) {
      chunk.columns_[slot] = scratch_[chunk.worker].data() + slot * chunk_size;
    }
  }

  std::array<const double*, components::slot_count> upcoming{};
  const std::size_t end = block.first + block.count;
  for (chunk.first = block.first; chunk.first < end; chunk.first += chunk_size) {
    const std::size_t rows = chunk.count = std::min(chunk_size, end - chunk.first);
    chunk.ends_block = chunk.first + chunk.count == end;
    if (!births.empty()) chunk.births = births.subspan(chunk.first - block.first, rows);
    chunk.columns_[weight_slot] = unit_weights_.data() + chunk_size - chunk.count;
    for (std::size_t i = 0; i < stored_count; ++i)
      chunk.columns_[stored[i]] = species.columns[stored[i]].data() + chunk.first;
    const std::size_t ahead = chunk.first + 2 * chunk_size <= species.count ? streamed_count : 0;
    for (std::size_t i = 0; i < ahead; ++i) upcoming[i] = chunk.columns_[streamed[i]] + chunk_size;
    chunk.upcoming = {upcoming.data(), ahead};

    const double stands_for =
        times_.weight_of_chunk((chunk.first - block.first) / chunk_size, (block.count - 1) / chunk_size + 1);
    std::optional<Stopwatch> stopwatch;
    if (stands_for > 0) stopwatch.emplace();
    for (const Link& link : links) {
      run_link(link, chunk);
      chunk.births = {};
      if (stopwatch) times_.add_sample(chunk.worker, link.timer, stopwatch->lap() * stands_for);
      if (!chunk.events_->doomed_rows.empty()) drop_doomed_rows(chunk, species);
    }
    if (chunk.count < rows) chunk.events_->gaps.push_back({chunk.first + chunk.count, rows - chunk.count});
  }
}

}  // namespace sparsepic
