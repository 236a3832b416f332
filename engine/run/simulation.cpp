#include "engine/run/simulation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/text_file.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/scene/choose_systems.hpp"
#include "engine/scene/read_scene.hpp"
#include "engine/scene/toml_input.hpp"
#include "engine/world/blank_species.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t max_scene_bytes = 1'000'000;
constexpr double program_bytes = 20e6;

Setting parse_source(const SceneSource& source, const Registry& registry) {
  Setting root = parse_settings(source.text, source.path.string());
  for (const std::string& assignment : source.overrides)
    apply_override(root, assignment, "--set", registry.alternatives);
  for (const std::string& assignment : source.changes)
    apply_override(root, assignment, "--with", registry.alternatives);
  return root;
}

void throw_if_any(std::vector<std::string> errors) {
  constexpr std::size_t shown = 30;
  if (errors.empty()) return;
  if (const std::size_t count = errors.size(); count > shown) {
    errors.resize(shown);
    errors.push_back(fmt::format("... and {} more", count - shown));
  }
  throw InputError(fmt::format("{}", fmt::join(errors, "\n")));
}

// Copies each chunk's field to its particles' places in the order loaded.
class FieldProbe : public ParticleWork {
 public:
  FieldProbe(const std::vector<Species>& species, std::vector<std::vector<double>>& field)
      : species_(species), field_(field) {}

  void process(const Chunk& chunk) override {
    std::size_t offset = 0;
    for (std::size_t earlier = 0; earlier < chunk.species->index; ++earlier)
      offset += species_[earlier].count;
    for (std::size_t axis = 0; axis < field_.size(); ++axis) {
      const std::span<const double> values = chunk.read(components::electric, static_cast<int>(axis));
      for (std::size_t i = 0; i < chunk.count; ++i) field_[axis][offset + chunk.ids()[i]] = values[i];
    }
  }

 private:
  const std::vector<Species>& species_;
  std::vector<std::vector<double>>& field_;
};

bool produces_field(const Task& task) {
  return std::any_of(task.access.uses.begin(), task.access.uses.end(), [](const Use& use) {
    return use.mode == Mode::write && use.covers(components::electric, 0);
  });
}

}  // namespace

SceneSource open_scene(const std::filesystem::path& path, std::vector<std::string> overrides) {
  return {read_text(path, max_scene_bytes), path, std::move(overrides)};
}

Simulation::Simulation(const SceneSource& source, const Registry& registry, Isa isa)
    : registry_(registry),
      isa_(isa),
      settings_(parse_source(source, registry)),
      root_(Value(settings_, "", findings_)),
      scene_(read_scene(root_, findings_, source.path.parent_path(), registry)),
      world_(Mesh(scene_.mesh, scene_.leaves)),
      plan_(choose_systems(registry, root_.table("systems"), scene_, world_.mesh, isa, findings_)),
      chain_(root_.table("systems").get("chain", "true").flag()) {
  // A misspelt key explains the missing one, so it comes first.
  std::vector<std::string> errors = unknown_key_errors(settings_);
  errors.insert(errors.end(), findings_.errors.begin(), findings_.errors.end());
  throw_if_any(std::move(errors));
  grid_record_.uses.push_back({0, list_grids(scene_.mesh), scene_.leaves});
  adopt_plan();
}

void Simulation::adopt_plan() {
  dependencies_ = std::make_unique<Dependencies>(plan_.tasks);
  const Selection later = dependencies_->after_advancing();
  const Selection advancing = dependencies_->advancing();
  for (Task& task : plan_.tasks) {
    task.sees_next_step = later[task.index];
    task.advances = advancing[task.index];
  }
  world_.is_subcycled = (scene_.features & with_subcycling) != 0;
  world_.provide_for(plan_);
  world_.clock.dt = scene_.dt;
}

double Simulation::memory_estimate() const {
  int columns = std::popcount(spilled_slots(step_schedule(), plan_.tasks));
  for (const Column& column : plan_.added_columns) columns += column.axes;
  return program_bytes + plan_.reserved_bytes + static_cast<double>(world_.array_bytes()) +
         8.0 * columns * static_cast<double>(scene_.particles()) / ranks::count();
}

Schedule Simulation::schedule(const Selection& selection) const {
  return make_schedule(plan_.tasks, *dependencies_, selection, chain_);
}

Selection Simulation::needed_for_phase(const std::string& phase) const {
  return dependencies_->needed_for([&](const Task& task) { return task.system == phase; });
}

void Simulation::run_once(Stage stage, const Selection& selection) {
  world_.clock.stage = stage;
  Executor(schedule(selection), plan_.tasks, world_).run();
}

void Simulation::load() {
  require_memory(memory_estimate());
  for (std::size_t s = 0; s < scene_.species.size(); ++s)
    allocate_columns(world_.species.emplace_back(blank_species(scene_, s)), plan_.added_columns);
  for (auto& loader : std::exchange(plan_.loaders, {})) loader(world_.species);
  world_.allocate();
  run_once(Stage::arrange, needed_for_phase("sort"));
  run_once(Stage::fields, dependencies_->without_advancing());
  revise_grids();
}

std::vector<std::vector<double>> Simulation::particle_field() {
  std::vector<std::vector<double>> field(world_.mesh.dimension, std::vector<double>(scene_.particles()));
  std::vector<Task> tasks = plan_.tasks;
  Task& probe = tasks.emplace_back();
  probe.system = "probe";
  for (int axis = 0; axis < world_.mesh.dimension; ++axis) probe.access.reads(components::electric, axis);
  probe.particle_work = std::make_shared<FieldProbe>(world_.species, field);

  // Only the field's producer runs: whatever updates it adds what is not the particles' own.
  const Dependencies dependencies(tasks);
  Selection selection = dependencies.needed_for(produces_field);
  selection.back() = true;
  world_.clock.stage = Stage::start;
  Executor(make_schedule(tasks, dependencies, selection, chain_), tasks, world_).run();
  return field;
}

Sample Simulation::sample(const Probe& probe, const Levels& levels) {
  Task task;
  task.system = probe.name;
  task.access = probe.access;
  return probe.sample(Context(world_, task), levels);
}

void Simulation::start() {
  run_once(Stage::start, needed_for_phase("push"));
  prepare_steps();
  if (subcycling_) subcycling_->settle_all();
}

void Simulation::prepare_steps() {
  step_graph_ = std::make_unique<Executor>(step_schedule(), plan_.tasks, world_);
  if (world_.is_subcycled)
    subcycling_ =
        std::make_unique<Subcycling>(world_, plan_.tasks, *dependencies_,
                                     [this](const Selection& selection) { return schedule(selection); });
}

void Simulation::restore(std::vector<Species> species, const StoredArrays& arrays, std::int64_t step,
                         const GridRecord& grids) {
  plan_.loaders.clear();
  for (const InputFile& input : plan_.inputs) input.release();
  if (!grids.uses.empty()) grid_record_ = grids;
  if (has_auto_grids()) {
    replan(grid_record_.uses.back());
    require_memory(memory_estimate());
  }
  world_.species = std::move(species);
  world_.clock.step = step;
  world_.allocate();
  prepare_steps();
  rebuild_fields(arrays);
}

void Simulation::step() {
  revise_grids();
  world_.clock.stage = Stage::step;
  if (subcycling_) subcycling_->before_step();
  step_graph_->run();
  ++world_.clock.step;
  if (!world_.is_open && world_.tallies.empty()) return;
  memory_shortfall_ = check_growth();
  bool alarm = memory_shortfall_.has_value();
  census_.take(world_, alarm);
  if (alarm && !memory_shortfall_) memory_shortfall_ = "needs more memory than another rank has";
  if (world_.is_open && ranks::count() > 1) balance_ranks();
}

void Simulation::finish() { run_once(Stage::finish, needed_for_phase("output")); }

std::vector<std::pair<std::string, double>> Simulation::step_seconds() const {
  std::vector<std::pair<std::string, double>> seconds = earlier_seconds_;
  const std::vector<double> slow =
      subcycling_ ? subcycling_->seconds() : std::vector<double>(plan_.tasks.size());
  for (std::size_t task = 0; task < plan_.tasks.size(); ++task) {
    const std::string& system = plan_.tasks[task].system;
    auto entry =
        std::find_if(seconds.begin(), seconds.end(), [&](const auto& e) { return e.first == system; });
    if (entry == seconds.end()) entry = seconds.insert(entry, {system, 0});
    entry->second += step_graph_->seconds()[task] + slow[task];
  }
  return seconds;
}

std::uint64_t Simulation::particles() const {
  std::uint64_t total = 0;
  for (const Species& species : world_.species) total += species.total_count;
  return total;
}

}  // namespace sparsepic
