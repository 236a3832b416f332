#include "engine/run/inspection.hpp"

#include <algorithm>
#include <memory>

namespace sparsepic {
namespace {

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

std::vector<std::vector<double>> particle_field(Simulation& simulation) {
  World& world = simulation.world();
  std::vector<std::vector<double>> field(world.mesh.dimension,
                                         std::vector<double>(simulation.scene().particles()));
  std::vector<Task> tasks = simulation.plan().tasks;
  Task& probe = tasks.emplace_back();
  probe.system = "probe";
  for (int axis = 0; axis < world.mesh.dimension; ++axis) probe.access.reads(components::electric, axis);
  probe.particle_work = std::make_shared<FieldProbe>(world.species, field);

  // Only the field's producer runs: whatever updates it adds what is not the particles' own.
  const Dependencies dependencies(tasks);
  Selection selection = dependencies.needed_for(produces_field);
  selection.back() = true;
  world.clock.stage = Stage::start;
  Executor(make_schedule(tasks, dependencies, selection, simulation.blueprint().chains()), tasks, world)
      .run();
  return field;
}

Sample sample_probe(Simulation& simulation, const Probe& probe, const Levels& levels) {
  Task task;
  task.system = probe.name;
  task.access = probe.access;
  return probe.sample(Context(simulation.world(), task), levels);
}

}  // namespace sparsepic
