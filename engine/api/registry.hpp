// How systems make themselves known, and how a chosen one adds its tasks.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/api/description.hpp"
#include "engine/api/isa.hpp"
#include "engine/api/options.hpp"
#include "engine/api/scene.hpp"
#include "engine/api/task.hpp"

namespace sparsepic {

class Registry;
struct Plan;

// What a look at the particles has found.
struct GridChoice {
  // Level sets by their finest grids, best first. A scene with_auto_grids changes to the first that fits in
  // memory, joined with its own least grids.
  std::vector<std::vector<Levels>> sets{};
  std::string advice{};   // for a scene with fixed grids, which is not looked at again
  std::int64_t wait = 1;  // the steps until the next look
};

// Given to a system as it is installed. Installing must be cheap, since `check` does it too: allocate when
// a task first runs. An InputError thrown here is reported with the scene's other faults.
class Setup {
 public:
  const Scene& scene;
  const Mesh& mesh;
  const Options options;  // the system's own
  const Isa isa;

  Setup(const Registry& registry, const Scene& whole_scene, const Mesh& whole_mesh, Options own_options,
        Isa chosen, Task identity, Plan& plan, Findings& findings);

  void add_task(const std::string& label, Access access, std::function<void(const Context&)> run);
  // `process` is called from many threads at once.
  void add_particle_task(const std::string& label, Access access, std::function<void(const Chunk&)> process);
  void add_particle_task(const std::string& label, Access access, std::shared_ptr<ParticleWork> work);
  // Adds the tasks of another system, for one that builds on it.
  void install(const std::string& phase, const std::string& system);

  // A column that starts at zero, and is sorted, checkpointed and written with the others. Systems that give
  // the same name share it.
  Column add_column(const std::string& name, int axes = 1);
  // Numbers that start at zero, last from step to step, and are checkpointed. They must be the same on every
  // rank. Systems that give the same name share them.
  Array<double> add_state(const std::string& name, std::size_t size = 1);
  // The same, for numbers that belong to the grids in use, and so start again from zero when those change.
  Array<double> add_grid_state(const std::string& name, std::size_t size);
  // Systems that give the same name share it.
  Tally add_tally(std::size_t species, const std::string& name, std::size_t size = 1,
                  ColumnDescription description = {});
  // One that an earlier system has added, as "absorbed_x_low". An InputError if there is none.
  Tally tally(std::size_t species, const std::string& name) const;
  RandomStream random_stream(const std::string& name) const;
  // A column of history.csv. What it reads, it sees as it is at the row's time.
  void add_history_column(const std::string& name, Access access, std::function<double(const Context&)> value,
                          ColumnDescription description = {});
  // The same, for the sum of a term over all chunks and ranks.
  void add_history_sum(const std::string& name, Access access, std::function<double(const Chunk&)> term,
                       ColumnDescription description = {});

  // For a system whose tasks depend on what the others write. `install` runs once every system is installed,
  // without the options, and its tasks take this place in the plan.
  void install_last(std::function<void(Setup&)> install);

  // Whether a task that has been added so far writes it.
  bool is_written(const Component& component, int part = 0) const;

  // Runs once, before any task, to fill the particle tables, which start with their ids, equal weights, and
  // zeros. A resumed run skips it.
  void add_loader(std::function<void(std::vector<Species>&)> load);
  // Runs between steps, first at step 0, on every rank. The first rank's answer counts.
  void choose_grids(Access access, std::function<GridChoice(const Context&)> choose);
  // A file in the output folder; a '*' stands for any text.
  void add_output(const std::string& name);
  // Memory beyond the declared arrays, for the estimate.
  void reserve(double bytes);
  void warn(const std::string& message);
  // Something that the run will do but the scene does not spell out; `check` prints it.
  void note(const std::string& message);
  int workers() const;

  // For the built-in systems.
  Plan& plan() const { return plan_; }

 private:
  Task& new_task(const std::string& label, Access access);
  int new_history_column(const std::string& name, bool is_sum, Access& access, ColumnDescription description);

  const Registry& registry_;
  Task identity_;
  Plan& plan_;
  Findings& findings_;
};

struct SystemInfo {
  std::string phase;  // "extra" for one that a scene adds through `systems.extra`
  std::string name;
  std::string summary;
  std::function<void(Setup&)> install;  // none: the phase's parts are chosen one by one
  std::vector<Method> methods{Method::sgct, Method::hsg, Method::full};
  // What it works with, of the things that concern it: by Feature, and by the name of a SceneCapability.
  unsigned features = 0;
  std::vector<std::string> capabilities{};
};

// Something that a scene may have, and that would make a system silently wrong unless it allows for it. A
// system that it concerns must declare it, or the scene is refused.
struct SceneCapability {
  std::string name;     // as a system declares it
  std::string meaning;  // as in "works with ..."
  std::function<bool(const Scene&)> is_needed;
  // Asked of each of a system's tasks, and first of one that has its phase and no access.
  std::function<bool(const Task&)> concerns;
  unsigned feature = 0;  // the Feature that declares it too
};

struct PhaseInfo {
  std::string name;
  std::function<std::string(const Scene&)> default_system;
  std::vector<std::string> parts{};  // the later phases that this one stands for
  bool fixed = false;                // cannot be replaced, and is not a key of [systems]
  bool last = false;                 // installed after the extra systems, to see what they have added
  bool listed = true;                // otherwise a resolved scene names its system only if the user did
  bool bounds_flights = false;       // it keeps particles in the domain, the newborn too
  std::optional<Stage> stage{};      // that runs this phase, with whatever it needs
};

// Reads some tables of the scene file, after [domain], [mesh] and [time] and before any system is installed.
using SceneReader = std::function<void(const Options& root, Scene& scene)>;

// Setting one of `keys` from the command line removes the `replaced` ones from the same table.
struct Alternatives {
  std::string table;  // as "time"; "species.*" stands for every table under [species]
  std::vector<std::string> keys, replaced;
};

class Registry {
 public:
  std::vector<SceneReader> readers;  // in running order
  std::vector<Alternatives> alternatives{{"time", {"steps", "end"}, {"steps", "end"}}};
  // The order in a resolved scene of the tables after [time], and of the keys of [systems]. Others follow.
  std::vector<std::string> table_order, phase_order;

  std::vector<SceneCapability> capabilities;
  // A species with `every` is pushed in the mean over its step of the first of these that the grids have.
  std::vector<Array<double>> felt_as_means;

  void add_phase(PhaseInfo phase) { phases_.push_back(std::move(phase)); }
  // Throws an InputError if the phase is unknown, or has a system of that name.
  void add(SystemInfo system);

  // Declares that all the systems so far serve these.
  void add_features(unsigned features) {
    for (SystemInfo& system : systems_) system.features |= features;
  }

  const std::vector<PhaseInfo>& phases() const { return phases_; }
  std::vector<std::string> phase_names() const;
  std::vector<const SystemInfo*> systems_of(const std::string& phase) const;

 private:
  std::vector<PhaseInfo> phases_;
  std::vector<SystemInfo> systems_;
};

inline const std::string extra_phase = "extra";

}  // namespace sparsepic
