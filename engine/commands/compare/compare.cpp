#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/api/errors.hpp"
#include "engine/commands/commands.hpp"
#include "engine/commands/compare/variant.hpp"
#include "engine/platform/machine.hpp"
#include "engine/run/progress.hpp"
#include "engine/text/messages.hpp"

namespace sparsepic {
namespace {

// A time that both runs reach.
struct Look {
  std::int64_t step = 0, other_step = 0;
  Differences differences{};
};

// The second run keeps the first's particle counts and end time, unless a change sets them.
SceneSource changed_source(SceneSource source, const Scene& first, const std::vector<std::string>& changes) {
  for (const SpeciesSpec& spec : first.species)
    if (!spec.rows && !spec.weight)
      source.overrides.push_back(fmt::format("species.{}.particles={}", toml_key(spec.name), spec.count));
  source.overrides.push_back(fmt::format("time.end={:.17e}", static_cast<double>(first.steps) * first.dt));
  source.changes = changes;
  return source;
}

std::vector<Look> plan_looks(const Scene& a, const Scene& b, std::int64_t every) {
  if (every == 0) every = std::max<std::int64_t>(a.steps / 10, 1);
  std::vector<Look> looks{{}};
  Look last;
  for (std::int64_t step = 1; step <= a.steps; ++step) {
    const double other = static_cast<double>(step) * a.dt / b.dt;
    if (std::abs(other - std::round(other)) > 1e-12 * other || std::llround(other) > b.steps) continue;
    last = {step, std::llround(other)};
    if (step >= looks.back().step + every) looks.push_back(last);
  }
  if (last.step > looks.back().step) looks.push_back(last);
  if (a.steps > 0 && b.steps > 0 && looks.size() == 1)
    throw InputError(
        fmt::format("with time.dt = {} and {}, the two runs share no time but 0; let one step be a "
                    "multiple of the other",
                    a.dt, b.dt));
  return looks;
}

void require_comparable(Variant& a, Variant& b) {
  const MeshShape& mesh = a.scene().mesh;
  if (mesh.length != b.scene().mesh.length || mesh.dimension != b.scene().mesh.dimension)
    throw InputError("--with changes domain.length, so the two runs cannot be compared point by point");
  for (int axis = 0; axis < mesh.dimension; ++axis)
    if (mesh.origin[axis] != b.scene().mesh.origin[axis] ||
        mesh.has_walls(axis) != b.scene().mesh.has_walls(axis))
      throw InputError(
          "--with changes domain.origin or which axes have walls, so the two runs cannot be compared point "
          "by "
          "point");
  const double points = std::max(static_cast<double>(cell_count(a.scene().output.levels)),
                                 static_cast<double>(a.scene().particles()));
  require_memory(a.simulation.memory_estimate() + b.simulation.memory_estimate() +
                 24 * mesh.dimension * points);
  std::set<std::string> shown;
  for (const Variant* variant : {&a, &b})
    for (const std::string& warning : variant->simulation.blueprint().warnings())
      if (shown.insert(warning).second) tell("warning: {}\n", warning);
}

// The runs take turns, so that a busy machine slows both alike.
void run_both(Variant& a, Variant& b, std::vector<Look>& looks) {
  for (Variant* variant : {&a, &b}) {
    variant->simulation.load();
    variant->simulation.start();
  }
  const bool same_particles = have_same_particles(a.simulation.world(), b.simulation.world());
  Progress progress(0, looks.back().step, a.scene().dt);
  for (Look& look : looks) {
    a.advance_to(look.step);
    b.advance_to(look.other_step);
    look.differences = differences_between(a.simulation, b.simulation, same_particles);
    if (look.step > 0) progress.show(look.step);
  }
  for (Variant* variant : {&a, &b}) variant->simulation.finish();
  for (Look& look : looks) {
    const std::optional<double> first = a.energy_at(look.step), second = b.energy_at(look.other_step);
    if (first && second) look.differences.energy = *first == *second ? 0 : std::abs(1 - *second / *first);
  }
}

void print_times(Variant& a, Variant& b, const Registry& registry) {
  std::vector<std::string> order = registry.phase_names();
  std::map<std::string, std::array<std::optional<double>, 2>> seconds;
  std::set<std::string> members;
  for (const int side : {0, 1})
    for (const auto& [system, spent] : (side == 0 ? a : b).simulation.step_times().by_system) {
      if (std::find(order.begin(), order.end(), system) == order.end()) order.push_back(system);
      seconds[system][side] = spent;
      for (const PhaseInfo& phase : registry.phases())
        if (std::find(phase.parts.begin(), phase.parts.end(), system) != phase.parts.end()) {
          seconds[phase.name][side] = seconds[phase.name][side].value_or(0) + spent;
          members.insert(system);
        }
    }
  const auto print_row = [](const std::string& name, std::optional<double> first,
                            std::optional<double> second) {
    const auto cell = [](std::optional<double> value) { return value ? fmt::format("{:.4f}", *value) : "-"; };
    fmt::print("{:<14}{:>11}{:>11}{:>11}\n", name, cell(first), cell(second),
               first && second > 0.0 ? fmt::format("{:.3g}", *first / *second) : "-");
  };
  fmt::print("{:<14}{:>11}{:>11}{:>11}\n", "seconds", "A", "B", "speed-up");
  for (const std::string& name : order)
    if (seconds.contains(name))
      print_row((members.contains(name) ? "  " : "") + name, seconds[name][0], seconds[name][1]);
  print_row("all steps", a.stepping_seconds, b.stepping_seconds);
}

// Returns the quantity that differs most, and by how much.
std::pair<std::string, double> print_differences(const std::vector<Look>& looks, double dt) {
  const std::array<const char*, 4> names{"rho", "E", "position", "energy"};
  using Row = std::array<std::optional<double>, 4>;
  const auto print_row = [](const std::string& start, const Row& row) {
    fmt::print("{:<20}", start);
    for (const std::optional<double>& value : row)
      fmt::print("{:>11}", value ? fmt::format("{:.2e}", *value) : "-");
    fmt::print("\n");
  };
  fmt::print("\nrelative differences\n{:<10}{:<10}{:>11}\n", "step", "time", fmt::join(names, ""));
  Row largest;
  for (const auto& [step, other_step, found] : looks) {
    const Row row{found.density, found.field, found.position, found.energy};
    print_row(fmt::format("{:<10}{:.6g}", step, static_cast<double>(step) * dt), row);
    for (std::size_t i = 0; i < row.size(); ++i) largest[i] = std::max(largest[i], row[i]);
  }
  print_row("largest", largest);
  const auto* const worst = std::max_element(largest.begin(), largest.end());
  return {names[worst - largest.begin()], **worst};
}

}  // namespace

void compare_command(const SceneArguments& scene, const CompareSettings& settings, const Registry& registry) {
  SceneSource source = open_scene(scene.path, scene.overrides);
  source.overrides.insert(source.overrides.end(), {"output.history_every=1", "output.fields_every=0",
                                                   "output.particles_every=0", "output.pictures_every=0"});
  const Isa isa = chosen_isa();
  Variant a(source, registry, isa);
  Variant b(changed_source(source, a.scene(), settings.changes), registry, isa);
  require_comparable(a, b);
  std::vector<Look> looks = plan_looks(a.scene(), b.scene(), settings.every);
  run_both(a, b, looks);

  fmt::print("A: {}\nB: with {}\n", scene.path, fmt::join(settings.changes, ", "));
  if (!looks[0].differences.position) fmt::print("The particles differ, so E is compared on the grid.\n");
  fmt::print("\n");
  print_times(a, b, registry);
  const auto [quantity, difference] = print_differences(looks, a.scene().dt);
  std::fflush(stdout);
  if (settings.tolerance && !(difference <= *settings.tolerance))
    throw RunError(fmt::format("{} differs by {:.2e}, which exceeds the tolerance {}", quantity, difference,
                               *settings.tolerance));
}

}  // namespace sparsepic
