// Takes each block of particles through a chain of tasks, a chunk at a time.
//
// One thread has a block from its first chunk to its last, and what the tasks ask for is entered by block, in
// order. Rows leave a table, or change places between chunks, only once every task has ended. Each task sees
// a chunk with no removed particle, and with padding that weighs nothing.
#include "engine/schedule/pass.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "engine/api/not_finite.hpp"
#include "engine/api/parallel.hpp"
#include "engine/platform/stopwatch.hpp"
#include "engine/schedule/trace.hpp"

namespace sparsepic {
namespace {

constexpr int weight_slot = components::weight.slot;
constexpr std::uint64_t field_slots =
    (1U << components::first_added_slot) - (1U << components::electric.slot);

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

Pass::Link Pass::link_of(const Task& task, std::size_t timer) {
  const ColumnSlots slots(task);
  const bool moves = (slots.changed >> components::position.slot & 0b111) != 0;
  used_slots_ |= slots.used;
  changed_slots_ |= slots.changed;
  scratch_slots_ |= slots.created_scratch;
  return {&task, slots, moves && !task.access.stays_in_box, timer, !task.advances};
}

Pass::Pass(World& world, const std::vector<const Task*>& chain, const std::vector<Task>& tasks)
    : world_(world),
      scratch_(tbb::this_task_arena::max_concurrency()),
      times_(chain.size(), scratch_.size()),
      unit_weights_(chunk_size + row_padding) {
  for (const Task* task : chain) {
    if (task->admits_births) births_link_ = links_.size();
    links_.push_back(link_of(*task, links_.size()));
  }
  for (const Task& task : tasks)
    if (births_link_ && task.bounds_flights && task.advances)
      flight_links_.emplace_back(link_of(task, *births_link_)).takes_resting = true;
  for (Buffer<double>& scratch : scratch_)
    scratch = Buffer<double>(components::first_added_slot * chunk_size);
  std::fill_n(unit_weights_.data(), chunk_size, 1.0);
}

void Pass::pad_rows(std::span<double* const> columns, std::size_t count, std::uint64_t slots) {
  for (int slot = 0; slot < components::slot_count; ++slot)
    if (columns[slot] != nullptr && (slots >> slot & 1) != 0)
      for (std::size_t row = count; row < padded_rows(count); ++row)
        columns[slot][row] = slot == weight_slot ? 0 : columns[slot][count - 1];
}

// For chunks that start from the row `first`.
void Pass::pad_table(Species& species, std::size_t first) const {
  std::array<double*, components::slot_count> columns{};
  for (int slot = 0; slot < components::slot_count; ++slot)
    if (species.columns[slot]) columns[slot] = species.columns[slot].data() + first;
  pad_rows(columns, species.count - first, used_slots_);
}

// The chunk's last particles take their places, so later links see a shorter chunk with no dead rows.
void Pass::drop_doomed_rows(Chunk& chunk, Species& species) const {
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
  pad_rows(columns, chunk.count, used_slots_);
}

void Pass::run_link(const Link& link, Chunk& chunk) const {
  chunk.task_ = link.task;
  chunk.clock = &link.clock;
  chunk.readable_ = link.slots.used;
  chunk.writable_ = link.slots.changed;
  link.task->particle_work->process(chunk);
  // A task need not fill a field's padding, which would then hold whatever this thread's last chunk left.
  if (chunk.count % row_padding != 0) pad_rows(chunk.columns_, chunk.count, link.slots.changed & field_slots);
  for (int axis = 0; link.needs_wrapping && axis < world_.mesh.dimension; ++axis) {
    if ((link.slots.changed >> (components::position.slot + axis) & 1) == 0) continue;
    for (double& position : chunk.write(components::position, axis)) {
      if (!std::isfinite(position)) refuse_not_finite(link.clock.step, chunk.species->name);
      const MeshAxis along = world_.mesh.along(axis);
      position = along.wrapped(position);
      if (along.walled && link.task->access.event && position != along.confined(position))
        throw RunError(fmt::format(
            "at step {}, the system '{}' moves a particle beyond a wall after the walls have acted",
            link.clock.step, link.task->name()));
    }
  }
}

void Pass::run_block(std::size_t index, const Block& block, std::span<const Link> links) {
  const Trace::Span span(world_.trace, "block of particles", world_.clock.step);
  Species& species = world_.species[block.species];
  if (species.is_resting && world_.clock.span > 1) return;  // the pass is for a slower species alone
  if (block.is_settled && std::ranges::none_of(links, &Link::takes_settled)) return;
  Chunk chunk;
  chunk.species = &species;
  chunk.ids_ = species.id.data();

  chunk.block = index;
  chunk.is_settled = block.is_settled;
  chunk.event_span = std::max(world_.clock.span, block.birth_span);
  chunk.world_ = &world_;
  chunk.events_ = &events_[index];
  chunk.worker = tbb::this_task_arena::current_thread_index();

  // Columns in memory advance with the chunk; the others stay in the worker's scratch.
  std::array<int, components::slot_count> stored{}, streamed{};
  std::size_t stored_count = 0, streamed_count = 0;
  for (int slot = 0; slot < components::slot_count; ++slot) {
    if (species.columns[slot]) {
      stored[stored_count++] = slot;
      if ((changed_slots_ >> slot & 1) != 0 || slot == weight_slot) streamed[streamed_count++] = slot;
    } else if ((scratch_slots_ >> slot & 1) != 0) {
      chunk.columns_[slot] = scratch_[chunk.worker].data() + slot * chunk_size;
    }
  }

  std::array<const double*, components::slot_count> upcoming{};
  const std::size_t end = block.first + block.count;
  for (chunk.first = block.first; chunk.first < end; chunk.first += chunk_size) {
    const std::size_t rows = chunk.count = std::min(chunk_size, end - chunk.first);
    chunk.ends_block = chunk.first + chunk.count == end;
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
      if (link.task->admits_births) continue;  // it only marks a place
      if (species.is_resting && !(block.is_settled ? link.takes_settled : link.takes_resting)) continue;
      run_link(link, chunk);
      if (stopwatch) times_.add_sample(chunk.worker, link.timer, stopwatch->lap() * stands_for);
      if (chunk.events_->doomed_rows.empty()) continue;
      drop_doomed_rows(chunk, species);
      if (!species.has_weights) chunk.columns_[weight_slot] = unit_weights_.data() + chunk_size - chunk.count;
    }
    if (chunk.count < rows) chunk.events_->gaps.push_back({chunk.first + chunk.count, rows - chunk.count});
  }
}

// A link that only makes scratch columns is needed if one that uses them is, or if they are for another pass.
void Pass::choose_links_for_settled_rows() {
  const auto makes_scratch = [](const Link& link) { return !link.task->advances && link.slots.changed != 0; };
  const auto uses_scratch = [&](const Link& link) {
    return !makes_scratch(link) && (link.slots.used & scratch_slots_) != 0;
  };
  for (Link& link : links_)
    link.takes_settled =
        !link.task->advances && !link.task->admits_births && link.task->particle_work->needs_settled_rows();
  const bool wanted =
      std::ranges::none_of(links_, uses_scratch) ||
      std::ranges::any_of(links_, [&](const Link& link) { return uses_scratch(link) && link.takes_settled; });
  for (Link& link : links_)
    if (makes_scratch(link)) link.takes_settled = wanted;
}

void Pass::enter_events() {
  Ledger& ledger = world_.ledger;
  const auto move_to = []<class T>(std::vector<T>& from, std::vector<T>& to) {
    to.insert(to.end(), from.begin(), from.end());
    from.clear();
  };
  for (std::size_t index = 0; index < world_.blocks().size(); ++index) {
    BlockEvents& events = events_[index];
    const std::size_t species = world_.blocks()[index].species;
    move_to(events.entries, ledger.entries);
    for (const BirthRecord& particle : events.births) list_birth(world_, particle, ledger.births);
    events.births.clear();
    move_to(events.gaps, gaps_[species]);
    ledger.changes[species].removed_weight += std::exchange(events.removed_weight, 0);
  }
}

std::span<const double> Pass::run() {
  const Stopwatch whole;
  times_.start_pass();
  const auto call_each = [&](void (ParticleWork::*hook)(const Context&)) {
    std::optional<Stopwatch> stopwatch;
    if (times_.is_detailed()) stopwatch.emplace();
    for (std::size_t i = 0; i < links_.size(); ++i) {
      (*links_[i].task->particle_work.*hook)(Context(world_, *links_[i].task));
      if (stopwatch) times_.add_serial(i, stopwatch->lap());
    }
  };
  for (Link& link : links_) link.clock = Context(world_, *link.task).clock();
  for (Species& species : world_.species) pad_table(species, 0);
  const std::vector<Block>& blocks = world_.blocks();
  if (events_.size() < blocks.size()) events_.resize(blocks.size());
  gaps_.resize(world_.species.size());

  call_each(&ParticleWork::begin);
  if (world_.is_subcycled) choose_links_for_settled_rows();
  parallel_each(blocks.size() - (world_.is_open ? world_.species.size() : 0), large_cost,
                [&](std::size_t block) { run_block(block, blocks[block], links_); });
  enter_events();
  if (births_link_) admit_newborn();
  call_each(&ParticleWork::end);
  for (Species& species : world_.species) {
    if (gaps_[species.index].empty()) continue;
    close_gaps(species, gaps_[species.index]);
    gaps_[species.index].clear();
    ++species.reorderings;
  }
  if (world_.is_open) world_.divide_into_blocks();
  return times_.end_pass(whole.seconds());
}

}  // namespace sparsepic
