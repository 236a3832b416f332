#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/api/plan.hpp"
#include "engine/api/registry.hpp"
#include "engine/run/grid_record.hpp"
#include "engine/run/subcycling.hpp"
#include "engine/scene/setting.hpp"
#include "engine/schedule/executor.hpp"
#include "engine/world/census.hpp"

namespace sparsepic {

struct SceneSource {
  std::string text;
  std::filesystem::path path;          // names it in messages, and anchors its relative paths
  std::vector<std::string> overrides;  // KEY=VALUE
  std::vector<std::string> changes{};  // the same, from `compare --with`
};

SceneSource open_scene(const std::filesystem::path& path, std::vector<std::string> overrides);

// A scene with its systems scheduled. Make and use it inside the arena whose threads should run it.
class Simulation {
 public:
  // Checks everything and allocates nothing large. One InputError lists all the faults.
  Simulation(const SceneSource& source, const Registry& registry, Isa isa);
  Simulation(const Simulation&) = delete;

  const Scene& scene() const { return scene_; }
  World& world() { return world_; }
  const Plan& plan() const { return plan_; }
  const std::vector<std::string>& warnings() const { return findings_.warnings; }
  std::string resolved_scene() const { return resolved_toml(settings_); }

  Schedule step_schedule() const { return schedule(Selection(plan_.tasks.size(), true)); }
  double memory_estimate() const;

  // Loads the particles, and solves for their field at t = 0.
  void load();
  // The particles' own field at each particle: by axis, in the order loaded.
  std::vector<std::vector<double>> particle_field();

  // One of the plan's probes, on a regular grid of this level.
  Sample sample(const Probe& probe, const Levels& levels);

  // A run is load(), start(), any number of step(), and finish(), which writes the last step's output.
  void start();
  // In place of load() and start(): goes on from particles as they stood at a step.
  void restore(std::vector<Species> species, const StoredArrays& arrays, std::int64_t step,
               const GridRecord& grids);
  void step();
  void finish();

  // On fixed grids, between steps. It changes no result, and returns advice once in a run at most.
  std::optional<std::string> seek_advice();
  // Whether the next step is the first whose grids depend on where the run ends.
  bool is_at_fork() const;
  const GridRecord& grid_record() const { return grid_record_; }

  // What lasts from step to step beside the particles.
  LastingArrays lasting_arrays();
  std::uint64_t particles() const;
  // Set on every rank once the particles would soon outgrow the memory of any.
  const std::optional<std::string>& memory_shortfall() const { return memory_shortfall_; }
  // Over the steps so far: the most by which a rank's count was off an equal share, as a fraction of that.
  double largest_imbalance() const { return largest_imbalance_; }

  // In looks at the particles, and in changes of grids.
  double choosing_seconds() const { return choosing_seconds_; }
  // By system, over all the steps, in the order of the phases.
  std::vector<std::pair<std::string, double>> step_seconds() const;
  double longest_chain_seconds() const {
    return earlier_chain_seconds_ + step_graph_->longest_chain_seconds();
  }

 private:
  Schedule schedule(const Selection& selection) const;
  Selection needed_for_phase(const std::string& phase) const;
  void run_once(Stage stage, const Selection& selection);
  void rebuild_fields(const StoredArrays& kept);
  std::optional<std::string> check_growth();
  void balance_ranks();
  void prepare_steps();
  void adopt_plan();

  bool has_auto_grids() const { return (scene_.features & with_auto_grids) != 0; }
  bool is_look_due() const;
  GridChoice look();
  void revise_grids();
  Mesh mesh_of(const GridRecord::Use& use) const;
  bool fits_in_memory(const GridRecord::Use& use);
  void replan(const GridRecord::Use& use);
  void change_grids(GridRecord::Use use);

  Registry registry_;
  Isa isa_;
  Findings findings_;
  Setting settings_;
  Options root_;
  Scene scene_;
  World world_;
  Plan plan_;
  bool chain_;
  std::unique_ptr<Dependencies> dependencies_;
  std::unique_ptr<Executor> step_graph_;
  std::unique_ptr<Subcycling> subcycling_;
  Census census_;
  std::size_t rows_checked_ = 0;
  std::optional<std::string> memory_shortfall_;
  double largest_imbalance_ = 0;
  GridRecord grid_record_;
  std::vector<std::pair<std::string, double>> earlier_seconds_;  // by system, on earlier grids
  double earlier_chain_seconds_ = 0, choosing_seconds_ = 0;
};

}  // namespace sparsepic
