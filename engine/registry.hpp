// How systems make themselves known, and how a chosen one adds its tasks.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/isa.hpp"
#include "engine/options.hpp"
#include "engine/scene.hpp"
#include "engine/task.hpp"

namespace sparsepic {

// What the chosen systems have asked for.
struct Plan {
  std::vector<Task> tasks;
  std::vector<std::function<void(std::vector<Species>&)>> loaders;
  std::vector<std::string> output_names;
  double reserved_bytes = 0;
};

// Given to a system as it is installed. Installing must be cheap, since `check` does it too: allocate when
// a task first runs. An InputError thrown here is reported with the scene's other faults.
class Setup {
 public:
  const Scene& scene;
  const Mesh& mesh;
  const Options options;  // the system's own
  const Isa isa;

  Setup(const Scene& whole_scene, const Mesh& whole_mesh, Options own_options, Isa chosen, Task identity,
        Plan& plan, Findings& findings);

  void add_task(const std::string& label, Access access, std::function<void(const Context&)> run);
  void add_particle_task(const std::string& label, Access access, std::shared_ptr<ParticleWork> work);
  // Runs once, before any task, to fill the particle tables.
  void add_loader(std::function<void(std::vector<Species>&)> load);
  // A file in the output folder; a '*' stands for any text.
  void add_output(const std::string& name);
  // Memory beyond the declared arrays, for the estimate.
  void reserve(double bytes);
  void warn(const std::string& message);
  int workers() const;

 private:
  Task& new_task(const std::string& label, Access access);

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
};

struct PhaseInfo {
  std::string name;
  std::function<std::string(const Scene&)> default_system;
  std::vector<std::string> parts{};  // the later phases that this one stands for
  bool fixed = false;                // always there, and not a key of [systems]
};

class Registry {
 public:
  void add_phase(PhaseInfo phase) { phases_.push_back(std::move(phase)); }
  // Throws an InputError if the phase is unknown, or has a system of that name.
  void add(SystemInfo system);

  const std::vector<PhaseInfo>& phases() const { return phases_; }
  std::vector<std::string> phase_names() const;
  std::vector<const SystemInfo*> systems_of(const std::string& phase) const;

 private:
  std::vector<PhaseInfo> phases_;
  std::vector<SystemInfo> systems_;
};

inline const std::string extra_phase = "extra";

}  // namespace sparsepic
