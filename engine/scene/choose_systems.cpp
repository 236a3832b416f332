#include "engine/scene/choose_systems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/scene/plan_checks.hpp"

namespace sparsepic {
namespace {

template <class T>
bool contains(const std::vector<T>& values, const T& value) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

struct Chooser {
  const Registry& registry;
  const Scene& scene;
  const Mesh& mesh;
  Isa isa;
  Findings& findings;
  Plan plan{};

  struct Chosen {
    const SystemInfo* system;
    Value use;
    Task identity;
  };
  std::vector<Chosen> chosen{};

  struct Installed {
    std::string system;
    Task identity;
    double reserved_bytes;
  };
  std::map<std::string, Installed> by_phase{};

  // An extra system gives its name to the identity.
  const SystemInfo* find_system(const std::string& phase, const Value& use, Task& identity) {
    const std::vector<const SystemInfo*> systems = registry.systems_of(phase);
    std::vector<std::string> names, fitting;
    for (const SystemInfo* system : systems) {
      names.push_back(system->name);
      if (contains(system->methods, mesh.method)) fitting.push_back(system->name);
    }
    const std::string name = use.choice(names);
    if (!contains(fitting, name))
      use.reject(fmt::format("'{}' does not work with the method '{}', {}", name, name_of(mesh.method),
                             fitting.empty()
                                 ? fmt::format("and no other system for '{}' does; change mesh.method", phase)
                                 : fmt::format("which takes: {}", fmt::join(fitting, ", "))));
    if (use.is_faulty()) return nullptr;
    const SystemInfo* system = systems[std::find(names.begin(), names.end(), name) - names.begin()];
    if (phase == extra_phase) identity.phases = {identity.system = system->name};
    require_capabilities(registry, scene, *system, {&identity, 1}, use);
    chosen.push_back({system, use, identity});
    return use.is_faulty() ? nullptr : system;
  }

  void install(const SystemInfo* system, const Options& options, const Task& identity) {
    if (system == nullptr) {
      options.leave_unjudged();
    } else if (system->install) {
      try {
        Setup setup(registry, scene, mesh, options, isa, identity, plan, findings);
        system->install(setup);
      } catch (const InputError& error) {
        findings.errors.emplace_back(error.what());
        options.leave_unjudged();
      }
    }
  }

  void fill_phases(const Options& table, bool last) {
    std::map<std::string, std::string> whole_of, replaced;
    for (const PhaseInfo& phase : registry.phases()) {
      if (phase.last != last) continue;
      if (replaced.contains(phase.name)) {
        table.ignore(phase.name, replaced[phase.name]);
        continue;
      }
      Setting unlisted;
      const bool hidden = phase.fixed || !(table.find(phase.name) || phase.listed);
      const Options home = hidden ? Options(Value(unlisted, "", findings)) : table;
      const Options options = Options::of_system(home.get(phase.name, "{}"));
      Task identity;
      identity.system = phase.name;
      identity.bounds_flights = phase.bounds_flights;
      identity.phases = phase.parts;
      identity.phases.push_back(phase.name);
      if (whole_of.contains(phase.name)) identity.phases.push_back(whole_of[phase.name]);
      identity.stage = phase.stage;
      const SystemInfo* system =
          find_system(phase.name, options.get("use", "'" + phase.default_system(scene) + "'"), identity);
      const double reserved_before = plan.reserved_bytes;
      install(system, options, identity);
      if (system != nullptr)
        by_phase[phase.name] = {system->name, identity, plan.reserved_bytes - reserved_before};
      for (const std::string& member : phase.parts) {
        whole_of[member] = phase.name;
        if (system != nullptr && system->install)
          replaced[member] = fmt::format("{} = \"{}\" stands for it", phase.name, system->name);
      }
    }
  }

  void add_extras(const Value& list) {
    int rank = 0;
    for (const Value& entry : list.list()) {
      const Options options = Options::of_system(entry);
      Task identity;
      identity.extra_rank = rank++;
      const SystemInfo* system = find_system(extra_phase, options.required("use"), identity);
      install(system, options, identity);
    }
  }

  // For tasks that no key of the scene stands for.
  void install_unlisted(const Task& identity, const std::function<void(Setup&)>& install) {
    Setting none;
    Setup setup(registry, scene, mesh, Options(Value(none, "", findings)), isa, identity, plan, findings);
    install(setup);
  }

  // The new tasks go where their system asked to wait, and so keep its place in the summary.
  void run_last_installs() {
    std::vector<Task>& tasks = plan.tasks;
    std::size_t inserted = 0;
    while (!plan.last_installs.empty()) {  // one may ask for another
      const LastInstall last = std::move(plan.last_installs.front());
      plan.last_installs.erase(plan.last_installs.begin());
      const std::size_t known = tasks.size(), place = std::min(last.place + inserted, known);
      try {
        install_unlisted(last.identity, last.install);
      } catch (const InputError& error) {
        findings.errors.emplace_back(error.what());
      }
      std::rotate(tasks.begin() + place, tasks.begin() + known, tasks.end());
      inserted += tasks.size() - known;
    }
    number_tasks();
  }

  void number_tasks() {
    for (std::size_t index = 0; index < plan.tasks.size(); ++index) plan.tasks[index].index = index;
  }

  static bool replaces(const Shortcut::Replacement& replacement, const Task& task) {
    return task.extra_rank < 0 && task.system == replacement.phase &&
           (replacement.only.empty() || contains(replacement.only, task.label));
  }

  bool is_open_to(const Shortcut& shortcut) const {
    const auto is_chosen = [&](const Shortcut::Replacement& replacement) {
      return by_phase.contains(replacement.phase) &&
             by_phase.at(replacement.phase).system == replacement.system;
    };
    const auto objects = [&](const Task& task) {
      const auto replaces_it = [&](const Shortcut::Replacement& replacement) {
        return replaces(replacement, task);
      };
      return std::ranges::none_of(shortcut.replacements, replaces_it) && shortcut.is_ruled_out_by(task);
    };
    return std::ranges::all_of(shortcut.replacements, is_chosen) && std::ranges::none_of(plan.tasks, objects);
  }

  // The new tasks take the old ones' place in the plan, and so in the summary.
  void take_shortcuts() {
    for (const Shortcut& shortcut : std::exchange(plan.shortcuts, {})) {
      if (!is_open_to(shortcut)) continue;
      for (const Shortcut::Replacement& replacement : shortcut.replacements) {
        const Installed& old = by_phase.at(replacement.phase);
        if (replacement.only.empty()) plan.reserved_bytes -= old.reserved_bytes;
        const auto is_replaced = [&](const Task& task) { return replaces(replacement, task); };
        const auto first = std::ranges::find_if(plan.tasks, is_replaced);
        const std::size_t place = first == plan.tasks.end() ? plan.tasks.size() : first->index;
        std::erase_if(plan.tasks, is_replaced);
        const std::size_t kept = plan.tasks.size();
        install_unlisted(old.identity, replacement.install);
        for (std::size_t added = kept; added < plan.tasks.size(); ++added) plan.tasks[added].index = place;
      }
    }
    std::ranges::stable_sort(plan.tasks, {}, &Task::index);
    number_tasks();
  }

  bool is_open() const {
    return std::ranges::any_of(plan.tasks,
                               [](const Task& task) { return task.access.creating || task.access.removing; });
  }

  // Only now is it known what each system's tasks touch.
  void check_capabilities() const {
    for (const auto& [system, use, identity] : chosen) {
      std::vector<Task> tasks{identity};
      for (const Task& task : plan.tasks)
        if (task.system == identity.system && task.extra_rank == identity.extra_rank) tasks.push_back(task);
      require_capabilities(registry, scene, *system, tasks, use, is_open() ? unsigned{with_births} : 0);
    }
  }

  // One task marks the place in the step where births and removals take effect.
  void add_births_task() {
    for (std::size_t s = 0; s < scene.species.size(); ++s) plan.add_tally(s, created_tally);
    Task identity;
    identity.system = "births";
    identity.admits_births = true;
    install_unlisted(identity, [](Setup& setup) {
      setup.add_particle_task("", Access().is_event(), [](const Chunk&) {});
    });
  }
};

}  // namespace

Plan choose_systems(const Registry& registry, const Options& table, const Scene& scene, const Mesh& mesh,
                    Isa isa, Findings& findings, bool has_particles) {
  Chooser chooser{registry, scene, mesh, isa, findings};
  chooser.plan.has_particles = has_particles;
  for (const std::string& phase : registry.phase_order) table.find(phase);
  chooser.fill_phases(table, false);
  chooser.add_extras(table.get(extra_phase, "[]"));
  chooser.fill_phases(table, true);
  chooser.run_last_installs();
  chooser.check_capabilities();
  if (const auto shortcuts = table.find("shortcuts"); !shortcuts || shortcuts->flag())
    chooser.take_shortcuts();
  if (chooser.is_open()) chooser.add_births_task();
  check_plan(registry, scene, chooser.plan, findings);
  return std::move(chooser.plan);
}

}  // namespace sparsepic
