#include "engine/run/summary.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>

#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/report/run_files.hpp"
#include "engine/text/format.hpp"
#include "engine/text/messages.hpp"

namespace sparsepic {
namespace {

double ns_per_particle_step(const Outcome& outcome) {
  const double work = outcome.timing.particle_steps;
  return work > 0 ? 1e9 * outcome.timing.stepping / work : 0;
}

Json grid_uses_json(const Simulation& simulation) {
  Json uses = Json::array();
  for (const GridRecord::Use& use : simulation.grids().record.uses) {
    Json levels = Json::array();
    for (const Levels& grid : use.grids)
      levels.push_back(std::vector<int>(grid.begin(), grid.begin() + simulation.scene().mesh.dimension));
    uses.push_back({{"step", use.first_step}, {"levels", levels}});
  }
  return uses;
}

}  // namespace

void Timing::add(const std::string& system, double seconds) {
  auto entry =
      std::find_if(by_system.begin(), by_system.end(), [&](const auto& e) { return e.first == system; });
  if (entry == by_system.end()) entry = by_system.insert(entry, {system, 0});
  entry->second += seconds;
}

Json Timing::to_json() const {
  Json json{{"load_seconds", loading},
            {"step_seconds", stepping},
            {"choose_seconds", choosing},
            {"particle_steps", particle_steps},
            {"seconds", Json::object()}};
  for (const auto& [system, seconds] : by_system) json["seconds"][system] = seconds;
  return json;
}

Timing Timing::from_json(const Json& json) {
  Timing timing{json.at("load_seconds"),
                json.at("step_seconds"),
                json.value("choose_seconds", 0.0),
                json.value("particle_steps", 0.0),
                {}};
  for (const auto& entry : json.at("seconds").items()) timing.add(entry.key(), entry.value());
  return timing;
}

std::string summary_json(const Simulation& simulation, const Outcome& outcome, Isa isa) {
  const int threads = tbb::this_task_arena::max_concurrency();
  Json summary{
      {"version", SPARSEPIC_VERSION},
      {"status", outcome.status},
      {"isa", name_of(isa)},
      {"threads", threads},
      {"ranks", ranks::count()},
      {"particles", simulation.world().particles()},
      {"steps", outcome.steps},
      {"ns_per_particle_step", ns_per_particle_step(outcome)},
      {"peak_memory_bytes", peak_memory_bytes()},
  };
  if (threads == 1) summary["longest_chain_seconds"] = simulation.step_times().longest_chain;
  if (ranks::count() > 1) summary["largest_rank_imbalance"] = simulation.population().largest_imbalance();
  summary.update(outcome.timing.to_json());
  summary["grids"] = grid_uses_json(simulation);
  if (const std::string& advice = simulation.grids().record.advice; !advice.empty())
    summary["advice"] = advice;
  summary["checksums"] = outcome.inputs.to_json();
  summary["warnings"] = outcome.warnings;
  if (!outcome.error.empty()) summary["error"] = outcome.error;
  return json_text(summary, 2) + "\n";
}

void print_timing(const Outcome& outcome) {
  double total = 0;
  for (const auto& [system, seconds] : outcome.timing.by_system) total += seconds;
  if (total > 0) {
    tell("\n  {:<12}{:>9}{:>7}\n", "system", "seconds", "share");
    for (const auto& [system, seconds] : outcome.timing.by_system)
      tell("  {:<12}{:9.3f}{:6.0f}%\n", system, seconds, 100 * seconds / total);
  }
  tell("\n{} steps in {}: {:.3g} ns per particle and step, {} of memory\n", with_commas(outcome.steps),
       format_duration(outcome.timing.stepping), ns_per_particle_step(outcome),
       format_bytes(static_cast<double>(peak_memory_bytes())));
}

std::optional<Outcome> read_outcome(const std::filesystem::path& folder) {
  try {
    const pages::RunSummary summary = pages::read_run_summary(folder);
    if (!(summary.number("steps") >= 0 && summary.number("steps") < 0x1p62)) return std::nullopt;
    return Outcome{summary.text("status"),
                   "",
                   static_cast<std::int64_t>(summary.number("steps")),
                   {},
                   {},
                   InputChecksums::from_json(Json::parse(summary.checksums))};
  } catch (const Json::exception&) {
    return std::nullopt;
  }
}

}  // namespace sparsepic
