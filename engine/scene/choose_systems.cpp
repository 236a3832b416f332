#include "engine/scene/choose_systems.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/text/nearest_name.hpp"

namespace sparsepic {
namespace {

template <class T>
bool contains(const std::vector<T>& values, const T& value) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

std::string describe_features(unsigned features) {
  constexpr std::array names{"walls",
                             "SI units",
                             "a level per axis or listed grids",
                             "one dimension",
                             "an origin",
                             "particles that are created or removed",
                             "collisions",
                             "a species' 'every'",
                             "mesh.grids = \"auto\"",
                             "mesh.field = \"slope\""};
  std::vector<std::string> listed;
  for (std::size_t bit = 0; bit < names.size(); ++bit)
    if ((features >> bit & 1) != 0) listed.emplace_back(names[bit]);
  return fmt::format("{}", fmt::join(listed, ", "));
}

struct Chooser {
  const Registry& registry;
  const Scene& scene;
  const Mesh& mesh;
  Isa isa;
  Findings& findings;
  Plan plan{};
  std::vector<std::pair<const SystemInfo*, Value>> chosen{};

  struct Installed {
    std::string system;
    Task identity;
    double reserved_bytes;
  };
  std::map<std::string, Installed> by_phase{};

  static void require_features(const SystemInfo& system, const Value& use, unsigned features) {
    if (const unsigned unserved = features & ~system.features; unserved != 0)
      use.reject(
          fmt::format("the system '{}' has not declared that it works with {}, and could be silently wrong; "
                      "if it does work, register it with the feature with_devices{}{}{}",
                      system.name, describe_features(unserved),
                      (features & with_subcycling) != 0 ? " | with_subcycling" : "",
                      (features & with_auto_grids) != 0 ? " | with_auto_grids" : "",
                      (features & with_slope_field) != 0 ? " | with_slope_field" : ""));
  }

  const SystemInfo* find_system(const std::string& phase, const Value& use) {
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
    require_features(*system, use, scene.features);
    if (system->features != ~0U) chosen.emplace_back(system, use);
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
      const SystemInfo* system =
          find_system(phase.name, options.get("use", "'" + phase.default_system(scene) + "'"));

      Task identity;
      identity.system = phase.name;
      identity.bounds_flights = phase.bounds_flights;
      identity.phases = phase.parts;
      identity.phases.push_back(phase.name);
      if (whole_of.contains(phase.name)) identity.phases.push_back(whole_of[phase.name]);
      const double reserved_before = plan.reserved_bytes;
      install(system, options, identity);
      if (system != nullptr)
        by_phase[phase.name] = {system->name, identity, plan.reserved_bytes - reserved_before};
      for (const std::string& part : phase.parts) {
        whole_of[part] = phase.name;
        if (system != nullptr && system->install)
          replaced[part] = fmt::format("{} = \"{}\" stands for it", phase.name, system->name);
      }
    }
  }

  void add_extras(const Value& list) {
    int rank = 0;
    for (const Value& entry : list.list()) {
      const Options options = Options::of_system(entry);
      const SystemInfo* system = find_system(extra_phase, options.required("use"));
      Task identity;
      if (system != nullptr) identity.system = system->name;
      identity.phases = {identity.system};
      identity.extra_rank = rank++;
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

  // One task marks the place in the step where births and removals take effect.
  void add_births_task() {
    if (std::ranges::none_of(plan.tasks,
                             [](const Task& task) { return task.access.creating || task.access.removing; }))
      return;
    for (const auto& [system, use] : chosen) require_features(*system, use, with_births);
    for (std::size_t s = 0; s < scene.species.size(); ++s) plan.add_tally(s, created_tally);
    Task identity;
    identity.system = "births";
    identity.admits_births = true;
    install_unlisted(identity, [](Setup& setup) {
      setup.add_particle_task("", Access().is_event(), [](const Chunk&) {});
    });
  }

  // A field that is made for the particles and never reaches them would be a silent error.
  void warn_of_unread_fields() const {
    for (const Column& field : {components::electric, components::magnetic})
      for (int axis = 0; axis < field.axes; ++axis) {
        const auto writes = [&](const Task& task) {
          return std::ranges::any_of(task.access.uses, [&](const Use& use) {
            // A gather that names no axis means those of the mesh.
            return use.mode == Mode::write && use.covers(field, axis) &&
                   (use.part == axis || field.name != components::electric.name);
          });
        };
        const auto feels = [&](const Task& task) {
          return task.access.changes(components::velocity) && !task.access.event &&
                 std::ranges::any_of(task.access.uses,
                                     [&](const Use& use) { return use.covers(field, axis); });
        };
        const auto writer = std::ranges::find_if(plan.tasks, writes);
        if (writer == plan.tasks.end() || std::ranges::any_of(plan.tasks, feels)) continue;
        findings.warnings.push_back(
            fmt::format("the system '{}' writes '{}' along {}, but the push does not read it, so no particle "
                        "feels that field",
                        writer->system, field.name, scene.mesh.geometry().axis_name(axis)));
        break;
      }
  }

  void check_named_phases() const {
    std::vector<std::string> known = registry.phase_names();
    for (const SystemInfo* system : registry.systems_of(extra_phase)) known.push_back(system->name);
    for (const Task& task : plan.tasks)
      for (const auto* names : {&task.access.earlier_phases, &task.access.later_phases})
        for (const std::string& name : *names)
          if (!contains(known, name))
            findings.errors.push_back(
                fmt::format("the system '{}' is ordered against the unknown phase '{}'{}", task.name(), name,
                            suggest(name, known)));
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
  if (const auto shortcuts = table.find("shortcuts"); !shortcuts || shortcuts->flag())
    chooser.take_shortcuts();
  chooser.add_births_task();
  chooser.check_named_phases();
  if (findings.errors.empty()) chooser.warn_of_unread_fields();
  return std::move(chooser.plan);
}

}  // namespace sparsepic
