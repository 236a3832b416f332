#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <set>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/api/findings.hpp"
#include "engine/api/plan.hpp"
#include "engine/api/registry.hpp"
#include "engine/text/stable_hash.hpp"

namespace sparsepic {
namespace {

class ChunkFunction : public ParticleWork {
 public:
  explicit ChunkFunction(std::function<void(const Chunk&)> body) : body_(std::move(body)) {}
  void process(const Chunk& chunk) override { body_(chunk); }

 private:
  std::function<void(const Chunk&)> body_;
};

// Sees each species once in a step. One that `reads_before_events` also runs in the pass that pushes a slow
// species, and then leaves that species out of the ordinary pass.
class HistorySum : public ParticleWork {
 public:
  HistorySum(const Scene& scene, int part, std::function<double(const Chunk&)> term)
      : scene_(scene), part_(part), term_(std::move(term)) {}

  void begin(const Context& context) override {
    sums_.assign(scene_.is_due(scene_.output.history_every, context.clock().step) ? context.blocks() : 0, 0);
  }
  void process(const Chunk& chunk) override {
    if (!spans_seen_.contains(chunk.species->every)) sums_[chunk.block] += term_(chunk);
  }
  bool is_idle() const override { return sums_.empty(); }
  void end(const Context& context) override {
    total_ = std::accumulate(sums_.begin(), sums_.end(), total_);
    if (const std::int64_t span = context.clock().span; span > 1) {
      spans_seen_.insert(span);
      return;
    }
    context.write(components::history_value, part_)[0] = std::exchange(total_, 0);
    spans_seen_.clear();
  }

 private:
  const Scene& scene_;
  int part_;
  std::function<double(const Chunk&)> term_;
  std::vector<double> sums_;  // by block
  double total_ = 0;
  std::set<std::int64_t> spans_seen_;
};

// openPMD allows such a name for a record.
void require_plain_name(const std::string& name, const std::string& system) {
  const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  if (name.empty() || !std::all_of(name.begin(), name.end(), is_plain))
    throw InputError(fmt::format(
        "the system '{}' adds the column '{}', but a column's name is letters, digits and _", system, name));
}

bool is_builtin_record(const std::string& name) {
  const std::initializer_list<std::string_view> names{
      "position",  "velocity", "weight",    "electric", "magnetic",       "order",
      "occupancy", "moments",  "locals",    "charge",   "potential",      "field",
      "id",        "momentum", "weighting", "mass",     "positionOffset", "particlePatches"};
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

Setup::Setup(const Registry& registry, const Scene& whole_scene, const Mesh& whole_mesh, Options own_options,
             Isa chosen, Task identity, Plan& plan, Findings& findings)
    : scene(whole_scene),
      mesh(whole_mesh),
      options(std::move(own_options)),
      isa(chosen),
      registry_(registry),
      identity_(std::move(identity)),
      plan_(plan),
      findings_(findings) {}

Task& Setup::new_task(const std::string& label, Access access) {
  for (const Use& use : access.uses)
    if (use.changes() && use.component.name == components::weight.name)
      throw InputError(fmt::format("the system '{}' changes 'weight', which is read-only", identity_.system));
  Task& task = plan_.tasks.emplace_back(identity_);
  task.index = plan_.tasks.size() - 1;
  task.label = label;
  task.access = std::move(access);
  return task;
}

void Setup::add_task(const std::string& label, Access access, std::function<void(const Context&)> run) {
  new_task(label, std::move(access)).run = std::move(run);
}

void Setup::add_particle_task(const std::string& label, Access access,
                              std::function<void(const Chunk&)> process) {
  add_particle_task(label, std::move(access), std::make_shared<ChunkFunction>(std::move(process)));
}

void Setup::add_particle_task(const std::string& label, Access access, std::shared_ptr<ParticleWork> work) {
  new_task(label, std::move(access)).particle_work = std::move(work);
}

void Setup::install(const std::string& phase, const std::string& system) {
  for (const SystemInfo* other : registry_.systems_of(phase))
    if (other->name == system && other->install &&
        std::find(other->methods.begin(), other->methods.end(), mesh.method) != other->methods.end())
      return other->install(*this);
  throw InputError(
      fmt::format("the system '{}' builds on {} = \"{}\", but the method '{}' has no such system",
                  identity_.system, phase, system, name_of(mesh.method)));
}

Column Setup::add_column(const std::string& name, int axes) {
  require_plain_name(name, identity_.system);
  const auto refuse = [&](const std::string& reason) {
    throw InputError(fmt::format("the system '{}' adds the column '{}', {}", identity_.system, name, reason));
  };
  if (is_builtin_record(name)) refuse("which is a built-in name");
  if (axes < 1 || axes > 3) refuse("but a column has 1 to 3 axes");
  int slot = components::first_added_slot;
  for (const Column& column : plan_.added_columns) {
    if (column.name == name && column.axes != axes) refuse("which another has added with other axes");
    if (column.name == name) return column;
    slot += column.axes;
  }
  if (slot + axes > components::slot_count)
    refuse(fmt::format("but all systems together may add only {} axes",
                       components::slot_count - components::first_added_slot));
  return plan_.added_columns.emplace_back(plan_.column_names.emplace_back(name), Table::particles, slot,
                                          axes);
}

Array<double> Setup::add_state(const std::string& name, std::size_t size) {
  auto state = std::ranges::find(plan_.states, name, &NamedState::name);
  if (state == plan_.states.end()) state = plan_.states.insert(state, {name, size});
  if (state->size != size || is_builtin_record(name))
    throw InputError(
        fmt::format("the system '{}' adds the state '{}', but that name is taken", identity_.system, name));
  return {state->name, Table::state, nullptr};
}

Array<double> Setup::add_grid_state(const std::string& name, std::size_t size) {
  const Array<double> state = add_state(name, size);
  std::ranges::find(plan_.states, name, &NamedState::name)->lifetime = Lifetime::grids;
  return state;
}

Tally Setup::add_tally(std::size_t species, const std::string& name, std::size_t size,
                       ColumnDescription description) {
  const Tally added = plan_.add_tally(species, name, size);
  if (added.size != size || species >= scene.species.size())
    throw InputError(
        fmt::format("the system '{}' adds the tally '{}' with another size than it has, or for no species",
                    identity_.system, name));
  ColumnDescription& kept = std::ranges::find(plan_.tallies, added.first, [](const NamedTally& named) {
                              return named.tally.first;
                            })->description;
  if (kept.unit.empty() && !kept.is_hidden) kept = std::move(description);
  kept.species = scene.species[species].name;
  kept.is_running_total = true;
  return added;
}

Tally Setup::tally(std::size_t species, const std::string& name) const {
  if (name == created_tally) return plan_.add_tally(species, name);
  if (const NamedTally* found = plan_.find_tally(species, name)) return found->tally;
  throw InputError(
      fmt::format("the system '{}' needs the tally '{}' of the species '{}', which this scene does not keep",
                  identity_.system, name, scene.species.at(species).name));
}

RandomStream Setup::random_stream(const std::string& name) const {
  return {scene.seed, stable_hash(identity_.system + "/" + name)};
}

int Setup::new_history_column(const std::string& name, bool is_sum, Access& access,
                              ColumnDescription description) {
  if (name.empty())
    throw InputError(fmt::format("the system '{}' adds a history column without a name", identity_.system));
  const int part = static_cast<int>(plan_.history_columns.size());
  plan_.history_columns.push_back(
      {name, Access().reads(components::history_value, part),
       [part](const Context& context) { return context.read(components::history_value, part)[0]; },
       std::move(description)});
  if (is_sum) plan_.rank_sums.push_back({components::history_value, part});
  for (Use& use : access.uses)
    if (use.mode == Mode::read && use.component.table != Table::scratch) use.mode = Mode::read_previous;
  access.writes(components::history_value, part);
  return part;
}

void Setup::add_history_column(const std::string& name, Access access,
                               std::function<double(const Context&)> value, ColumnDescription description) {
  const int part = new_history_column(name, false, access, std::move(description));
  add_task(name, access, [part, value = std::move(value), &whole = scene](const Context& context) {
    if (context.clock().stage != Stage::fields &&
        whole.is_due(whole.output.history_every, context.clock().step))
      context.write(components::history_value, part)[0] = value(context);
  });
}

void Setup::add_history_sum(const std::string& name, Access access, std::function<double(const Chunk&)> term,
                            ColumnDescription description) {
  const int part = new_history_column(name, true, access, std::move(description));
  add_particle_task(name, access, std::make_shared<HistorySum>(scene, part, std::move(term)));
}

void Setup::install_last(std::function<void(Setup&)> install) {
  plan_.last_installs.push_back({identity_, plan_.tasks.size(), std::move(install)});
}
bool Setup::is_written(const Component& component, int part) const { return plan_.writes(component, part); }
void Setup::add_loader(std::function<void(std::vector<Species>&)> load) {
  plan_.loaders.push_back(std::move(load));
}
void Setup::choose_grids(Access access, std::function<GridChoice(const Context&)> choose) {
  if (plan_.grid_chooser)
    throw InputError(fmt::format("the systems '{}' and '{}' both choose the grids",
                                 plan_.grid_chooser->task.system, identity_.system));
  plan_.grid_chooser = {identity_, std::move(choose)};
  plan_.grid_chooser->task.access = std::move(access);
}
void Setup::add_output(const std::string& name) { plan_.output_names.push_back(name); }
void Setup::reserve(double bytes) { plan_.reserved_bytes += bytes; }
void Setup::warn(const std::string& message) { findings_.warnings.push_back(message); }
void Setup::note(const std::string& message) { plan_.notes.push_back(message); }
int Setup::workers() const { return tbb::this_task_arena::max_concurrency(); }

}  // namespace sparsepic
