#pragma once

#include <functional>
#include <list>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/api/lifetime.hpp"
#include "engine/api/registry.hpp"
#include "engine/api/task.hpp"

namespace sparsepic {

struct Sample {
  std::vector<double> values;
  double least_scale = 0;  // for relative differences, where the values are near zero
};

// A quantity that `compare` samples between steps, on a regular grid.
struct Probe {
  std::string name;
  Access access;
  std::function<Sample(const Context&, const Levels&)> sample;
};

struct HistoryColumn {
  std::string name;
  Access access;  // what the history must declare, to call `value`
  std::function<double(const Context&)> value;
  ColumnDescription description{};
  bool leads = false;  // comes before the columns that do not
};

// A table in the output folder, as "history" for history.csv, or "profiles/x" for every profiles/x_STEP.csv.
struct TableDescription {
  std::string name;
  std::string against;  // the column that the others are functions of
  std::vector<std::pair<std::string, ColumnDescription>> columns{};
};

// Numbers for the history that each rank finds for its own particles, and the exchange adds up.
struct RankSum {
  Array<double> array;
  int part = 0;
};

// A file that a species' particles come from.
struct InputFile {
  std::string species, path;
  std::function<std::uint32_t()> checksum;  // of what it means, not of its bytes; every rank calls it
  std::function<void()> release;            // frees its contents, which a resume does not need
};

// The engine counts every birth in the species' tally of this name.
inline constexpr const char* created_tally = "created";

struct NamedTally {
  std::string name;
  Tally tally;
  ColumnDescription description{};
};

struct NamedState {
  std::string name;
  std::size_t size = 0;
  Lifetime lifetime = Lifetime::run;
};

// It runs between steps, so its task only says what it may read.
struct GridChooser {
  Task task;
  std::function<GridChoice(const Context&)> choose;
};

class Setup;

// A quicker way to the same result, for one combination of built-in systems. Once all systems are installed,
// it takes the place of their tasks, unless some other task depends on what would then be missing.
struct Shortcut {
  struct Replacement {
    std::string phase, system;
    std::function<void(Setup&)> install;
    std::vector<std::string> only{};  // the labels of the tasks that it replaces, if the others stay
  };
  std::vector<Replacement> replacements;
  std::function<bool(const Task&)> is_ruled_out_by;
};

// The part of an installation that waits until all systems have declared their access.
struct LastInstall {
  Task identity;
  std::size_t place = 0;  // among the plan's tasks
  std::function<void(Setup&)> install;
};

// What the chosen systems have asked for.
struct Plan {
  std::vector<Task> tasks;
  std::vector<std::function<void(std::vector<Species>&)>> loaders;
  std::vector<std::string> output_names;
  std::vector<Column> added_columns;
  std::list<std::string> column_names;  // which the added columns view
  std::vector<HistoryColumn> history_columns;
  std::vector<TableDescription> tables;
  std::vector<NamedTally> tallies;
  std::list<NamedState> states;  // whose names the arrays view
  std::vector<RankSum> rank_sums;
  std::vector<InputFile> inputs;
  std::map<std::string, std::uint32_t>
      table_checksums;  // of what other files say, by the scene's table that names them
  std::vector<std::string> notes;
  std::vector<Probe> probes;
  std::vector<Shortcut> shortcuts;
  std::vector<LastInstall> last_installs;
  double reserved_bytes = 0;
  // Memory that systems have yet to take for so many particles on this rank, beside their tables.
  std::vector<std::function<double(double particles)>> pending_bytes;

  std::optional<GridChooser> grid_chooser;
  // Whether a change of grids before this step would lose sums over earlier ones, in a run of this length.
  std::function<bool(std::int64_t step, std::int64_t last_step)> holds_grids =
      [](std::int64_t, std::int64_t) { return false; };
  bool has_particles = false;  // it replaces a plan whose loaders have run

  // These ask about the tasks so far.
  bool has_use(const std::function<bool(const Use&)>& matches) const {
    return std::ranges::any_of(
        tasks, [&](const Task& task) { return std::ranges::any_of(task.access.uses, matches); });
  }
  bool writes(const Component& component, int part) const {
    return has_use([&](const Use& use) { return use.mode == Mode::write && use.covers(component, part); });
  }
  bool updates(const Component& component, int part) const {
    return has_use([&](const Use& use) { return use.mode == Mode::update && use.covers(component, part); });
  }

  std::size_t tally_size() const {
    return tallies.empty() ? 0 : tallies.back().tally.first + tallies.back().tally.size;
  }
  const NamedTally* find_tally(std::size_t species, const std::string& name) const {
    for (const NamedTally& named : tallies)
      if (named.tally.species == species && named.name == name) return &named;
    return nullptr;
  }
  Tally add_tally(std::size_t species, const std::string& name, std::size_t size = 1) {
    if (const NamedTally* known = find_tally(species, name)) return known->tally;
    return tallies.emplace_back(NamedTally{name, {species, tally_size(), size}}).tally;
  }
};

}  // namespace sparsepic
