// What a system's code sees while it runs.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "components/particles.hpp"
#include "engine/api/access.hpp"
#include "engine/api/output.hpp"
#include "engine/api/random.hpp"

namespace sparsepic {

class World;
struct BlockEvents;
struct Task;

// The step graph, and the parts of it that run once around a run.
enum class Stage {
  arrange,  // the first sort
  fields,   // deposit and solve, with no particle moved
  start,    // takes the velocities half a step back
  step,
  finish,  // as much of a step as the last output needs
};

// A step takes x(n), v(n - 1/2) and the mesh at n to x(n + 1), v(n + 1/2) and the mesh at n + 1.
struct Clock {
  Stage stage = Stage::step;
  std::int64_t step = 0;  // of the state that the task sees: n + 1 for what follows from the pushed particles
  double dt = 0;
  std::int64_t row = 0;   // n for every task: the step whose output is being written
  std::int64_t span = 1;  // how many steps the push covers: the `every` of the species in hand

  // Of the positions in hand. A push over several steps is made half way through them, but starts at the
  // first.
  double time() const {
    const std::int64_t first = step - (span - 1) / 2;
    return static_cast<double>(first) * dt;
  }
  // Whether this pass moves a species, and how many pushes it has had.
  static bool moves(const SpeciesInfo& species) { return !species.is_resting; }
  std::int64_t pushes(const SpeciesInfo& species) const { return step / species.every; }
  // How far a push advances velocities and positions.
  double kick(const SpeciesInfo& species) const {
    return stage == Stage::start ? -dt * static_cast<double>(species.every) / 2 - species.loaded_velocity_time
                                 : drift();
  }
  double drift() const { return stage == Stage::start ? 0 : dt * static_cast<double>(span); }
};

// Running totals since t = 0 of what has happened to one species, over all ranks. They are checkpointed, and
// change only between steps, so any task may read them.
struct Tally {
  std::size_t species = 0;
  std::size_t first = 0, size = 1;  // among all the run's totals
};

// A task's view of the world. Touching a component that the task did not declare is an error.
class Context {
 public:
  Context(World& world, const Task& task) : world_(world), task_(task) {}

  const Mesh& mesh() const;
  Clock clock() const;
  Output& output() const;

  // Empty if the component is read "if present" and is not.
  template <class T>
  std::span<const T> read(const Array<T>& component, int part = 0) const {
    return view<const T>(bytes(component, part, false));
  }
  template <class T>
  std::span<T> write(const Array<T>& component, int part = 0) const {
    return view<T>(bytes(component, part, true));
  }

  // Empty if no task writes it.
  template <class T>
  std::span<const T> read(const RecordList<T>& list) const {
    return view<const T>(bytes(list, 0, false));
  }

  std::vector<SpeciesInfo> species() const;
  // A whole column of this rank's particles. Empty where it does not exist, as weights that are all 1.
  std::span<const double> read(const SpeciesInfo& species, const Column& column, int axis = 0) const;
  std::span<const std::uint64_t> ids(const SpeciesInfo& species) const;
  // For a task that updates components::order.
  std::vector<Species>& species_to_reorder() const;

  // For a task that creates particles. Every rank makes the same calls, from the task's own thread, and keeps
  // its share. The particle is there from the end of this step.
  void create(const Newborn& particle) const { create(particle, 1); }
  // The same, in a step that pushes its species, for a task that then makes the births of that whole push.
  void create_with_push(const Newborn& particle) const;
  // This rank's in this step, for a task that reads `position` and so follows the events.
  std::span<const BirthRecord> births() const;
  // In physical particles, times whatever was added for each, up to the start of this step.
  double total(const Tally& tally, std::size_t index = 0) const;
  // Adds so many physical particles, which this rank alone has seen, to a tally.
  void add_to(const Tally& tally, double number) const;
  // For a task that communicates: replaces each value by its sum over the ranks, which must all make this
  // call.
  void sum_over_ranks(std::span<double> values) const;
  // Printed after this step, and kept in the summary.
  void warn(const std::string& message) const;

  // Whether any task of the step writes or updates this.
  bool changes(const Component& component, int part) const;
  // The ranges of Chunk::worker and Chunk::block.
  int workers() const;
  std::size_t blocks() const;

 private:
  template <class T>
  static std::span<T> view(std::span<std::byte> raw) {
    return {reinterpret_cast<T*>(raw.data()), raw.size() / sizeof(T)};
  }
  void create(const Newborn& particle, std::int64_t span) const;
  std::span<std::byte> bytes(const Component& component, int part, bool changing) const;

  World& world_;
  const Task& task_;
};

constexpr std::size_t chunk_size = 256;

// Up to chunk_size particles of one species, or none if all were removed. Columns go on to
// padded_rows(count), with copies of the last particle that weigh nothing, so vector code needs no tail.
//
// One thread takes the chunks of a block in order, and blocks depend on the particle count alone. To sum
// repeatably, sum per block, then add the blocks in order.
class Chunk {
 public:
  const SpeciesInfo* species = nullptr;
  const Clock* clock = nullptr;
  std::size_t first = 0;  // row in the species' table
  std::size_t count = 0;
  std::size_t block = 0;
  bool ends_block = false;
  bool is_settled = false;  // among its species' settled rows
  int worker = 0;
  // What happens to these particles stands for so many steps: those of this push, or of the one that bore
  // them.
  std::int64_t event_span = 1;
  // For the first task that sees the newborn: what they were born as, by row. Empty for other particles.
  std::span<const BirthRecord* const> births;
  std::span<const double* const> upcoming;  // the next chunk's columns in memory, to prefetch

  // Empty where the column does not exist, as z in 2D.
  std::span<const double> read(const Column& column, int axis = 0) const {
    return checked(column, axis, readable_, "reads");
  }
  std::span<double> write(const Column& column, int axis = 0) const {
    return checked(column, axis, writable_, "changes");
  }
  std::span<const std::uint64_t> ids() const { return {ids_ + first, count}; }

  // Numbers of this particle's own for this step.
  Random random(const RandomStream& stream, std::size_t row) const {
    return {stream, clock->step, ids_[first + row], species->index};
  }
  // The number of physical particles that a row stands for.
  double weight_of(std::size_t row) const {
    return species->weight_scale * columns_[components::weight.slot][row];
  }
  // Adds `value` for each physical particle of the row to a tally of this species.
  void tally(const Tally& tally, std::size_t row, double value = 1, std::size_t index = 0) const;
  // Counts the particle in the tally. Its row stays as it is until this task has finished with the chunk.
  void remove(std::size_t row, const Tally& tally) const;
  // The particle is there from the end of this step.
  void create(const Newborn& particle) const;
  // For a task that writes the list.
  template <class T>
  void append(const RecordList<T>& list, const T& record) const {
    static_assert(std::is_trivially_copyable_v<T>);
    append_bytes(list, std::as_bytes(std::span(&record, 1)));
  }

 private:
  friend class BlockWalk;

  void append_bytes(const Component& list, std::span<const std::byte> record) const;

  std::span<double> checked(const Column& column, int axis, std::uint64_t allowed, const char* verb) const {
    const int slot = column.slot + axis;
    if (axis < 0 || axis >= column.axes || (allowed >> slot & 1) == 0) refuse(column, verb);
    return {columns_[slot], columns_[slot] != nullptr ? count : 0};
  }
  [[noreturn]] void refuse(const Column& column, const char* verb) const;

  std::array<double*, components::slot_count> columns_{};
  const std::uint64_t* ids_ = nullptr;
  std::uint64_t readable_ = 0, writable_ = 0;
  const Task* task_ = nullptr;
  const World* world_ = nullptr;
  BlockEvents* events_ = nullptr;
};

// Work on particles, a chunk at a time, so that the schedule can chain it with its neighbours.
class ParticleWork {
 public:
  virtual ~ParticleWork() = default;
  virtual void begin(const Context& /*context*/) {}
  virtual void process(const Chunk& chunk) = 0;  // called from many threads at once
  // The run condition, asked after begin(). Work that is idle in this step gets no chunk.
  virtual bool is_idle() const { return false; }
  // Likewise: work that has kept its result for the settled rows can do without them.
  virtual bool needs_settled_rows() const { return true; }
  // For work that follows the events: called before the chunks of the newborn, which have blocks of their
  // own. It is called again if those that strike a wall release others.
  virtual void admit_newborn(const Context& /*context*/) {}
  virtual void end(const Context& /*context*/) {}
};

// One piece of a system: a node of the graph, or a link in a pass over the particles.
struct Task {
  std::string system;               // as in summary.json: the phase, or the name of an extra system
  std::string label;                // tells a system's tasks apart
  std::vector<std::string> phases;  // what after() and before() know it as
  int extra_rank = -1;              // its system's place in `systems.extra`
  Access access;
  std::function<void(const Context&)> run;
  std::shared_ptr<ParticleWork> particle_work;  // in place of `run`
  std::optional<Stage> stage{};                 // that is run for the sake of its phase
  bool sees_next_step = false;
  bool advances = false;  // it changes particles or watches their push, so a species that rests is spared it
  bool bounds_flights = false;  // its phase keeps particles in the domain, so it also sees the newborn fly
  bool admits_births = false;   // the engine's own task, at which births and removals take effect
  std::size_t index = 0;        // in the plan

  std::string name() const { return label.empty() ? system : system + " " + label; }
};

}  // namespace sparsepic
