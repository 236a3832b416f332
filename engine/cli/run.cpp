#include <fmt/core.h>
#include <oneapi/tbb/task_arena.h>

#include <nlohmann/json.hpp>
#include <optional>

#include "engine/cli/commands.hpp"
#include "engine/cli/progress.hpp"
#include "engine/machine.hpp"
#include "engine/output_folder.hpp"

namespace sparsepic {
namespace {

struct Timing {
  double loading = 0, stepping = 0;
};

double ns_per_particle_step(const Scene& scene, double seconds) {
  const double work = static_cast<double>(scene.particles()) * static_cast<double>(scene.steps);
  return work > 0 ? 1e9 * seconds / work : 0;
}

std::string summary_json(const Simulation& simulation, const Timing& timing, Isa isa) {
  const Scene& scene = simulation.scene();
  nlohmann::ordered_json summary{
      {"version", SPARSEPIC_VERSION},
      {"isa", name_of(isa)},
      {"threads", tbb::this_task_arena::max_concurrency()},
      {"ranks", 1},
      {"particles", scene.particles()},
      {"steps", scene.steps},
      {"ns_per_particle_step", ns_per_particle_step(scene, timing.stepping)},
      {"peak_memory_bytes", peak_memory_bytes()},
      {"load_seconds", timing.loading},
      {"step_seconds", timing.stepping},
  };
  if (tbb::this_task_arena::max_concurrency() == 1)
    summary["longest_chain_seconds"] = simulation.longest_chain_seconds();
  for (const auto& [system, seconds] : simulation.step_seconds()) summary["seconds"][system] = seconds;
  return summary.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

void print_closing(const Simulation& simulation, const Timing& timing, const OutputFolder& folder) {
  double total = 0;
  for (const auto& [system, seconds] : simulation.step_seconds()) total += seconds;
  if (total > 0) {
    fmt::print(stderr, "\n  {:<10}{:>9}{:>7}\n", "system", "seconds", "share");
    for (const auto& [system, seconds] : simulation.step_seconds())
      fmt::print(stderr, "  {:<10}{:9.3f}{:6.0f}%\n", system, seconds, 100 * seconds / total);
  }
  fmt::print(stderr, "\n{} steps in {}: {:.3g} ns a particle and step, {} of memory\n",
             with_commas(simulation.scene().steps), format_duration(timing.stepping),
             ns_per_particle_step(simulation.scene(), timing.stepping),
             format_bytes(static_cast<double>(peak_memory_bytes())));
  fmt::print(stderr, "Results are in {}: scene.toml, summary.json", folder.path().string());
  for (const std::string& name : simulation.plan().output_names) fmt::print(stderr, ", {}", name);
  fmt::print(stderr, "\n");
}

}  // namespace

void run_command(Simulation& simulation, const RunSettings& settings, Isa isa) {
  const Scene& scene = simulation.scene();
  std::vector<std::string> names = simulation.plan().output_names;
  names.insert(names.end(), {"scene.toml", "summary.json"});
  OutputFolder folder(settings.out, settings.overwrite, names);
  if (!settings.quiet)
    fmt::print(stderr, "{}: {} particles, {} steps, {} threads, {}\n", describe_mesh(scene.mesh),
               with_commas(scene.particles()), with_commas(scene.steps),
               tbb::this_task_arena::max_concurrency(), name_of(isa));

  // Loading can still find bad input, so the folder is not touched before it ends.
  Timing timing;
  const Stopwatch loading;
  simulation.load();
  simulation.start();
  timing.loading = loading.seconds();
  folder.open();
  folder.write("scene.toml", simulation.resolved_scene());
  simulation.world().output = &folder;

  std::optional<Progress> progress;
  if (!settings.quiet) progress.emplace(scene.steps, scene.dt);
  const Stopwatch stepping;
  for (std::int64_t done = 1; done <= scene.steps; ++done) {
    simulation.step();
    if (progress) progress->show(done);
  }
  timing.stepping = stepping.seconds();
  progress.reset();
  simulation.finish();

  folder.write("summary.json", summary_json(simulation, timing, isa));
  if (!settings.quiet) print_closing(simulation, timing, folder);
}

}  // namespace sparsepic
