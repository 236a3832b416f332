#include "engine/run/run.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/io/file.hpp"
#include "engine/mesh/level_set.hpp"
#include "engine/platform/interrupts.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"
#include "engine/report/descriptions.hpp"
#include "engine/report/report.hpp"
#include "engine/run/held_output.hpp"
#include "engine/run/progress.hpp"
#include "engine/run/restart/checkpoints.hpp"
#include "engine/run/restart/same_physics.hpp"
#include "engine/run/run_folder.hpp"
#include "engine/run/summary.hpp"
#include "engine/schedule/trace.hpp"
#include "engine/text/format.hpp"
#include "engine/text/messages.hpp"

namespace sparsepic {
namespace {

class Run {
 public:
  Run(Simulation& simulation, const RunSettings& settings, Isa isa)
      : simulation_(simulation),
        scene_(simulation.scene()),
        settings_(settings),
        isa_(isa),
        speaks_(ranks::is_first() && !settings.quiet),
        folder_(inspect_folder(simulation, settings)),
        warnings_(simulation.blueprint().warnings()) {
    state_.scene = simulation.blueprint().resolved_scene();
    state_.inputs = checksum_inputs(simulation.plan(), settings.plugins);
    state_.isa = name_of(isa);
    state_.ranks = ranks::count();
  }

  void execute() {
    if (settings_.resume && finished_steps(scene_, state_, folder_path(), warnings_) == scene_.steps)
      return leave_finished();
    prepare();
    bool finished = false;
    try {
      finished = take_steps();
      if (finished) simulation_.finish();
      pass_on_warnings(nullptr);
      ranks::wait_for_all();
    } catch (const std::exception& error) {
      record_failure(error.what());
      throw;
    }
    const Outcome outcome = record(finished ? "finished" : "interrupted");
    if (!finished)
      throw Interrupted(fmt::format("Stopped at step {} of {}, with a checkpoint. To go on:\n  {}", step(),
                                    scene_.steps, settings_.resume_command));
    if (speaks_) print_timing(outcome);
    say(fmt::format("Results are in {}; start with {}", settings_.out,
                    (folder_path() / report_file).string()));
  }

 private:
  std::int64_t step() const { return simulation_.world().clock.step; }
  std::filesystem::path folder_path() const { return settings_.out; }

  void say(const std::string& line) const {
    if (speaks_) tell("{}\n", line);
  }

  void leave_finished() {
    print_new_warnings();
    if (folder_ && !exists(folder_path() / report_file)) {  // a kill came just after the summary
      folder_->open_as_is();
      folder_->write(report_file, report_page(folder_path()));
    }
    say(fmt::format("The run in {} has finished already; raise time.end or time.steps to extend it.",
                    settings_.out));
  }

  // Loading can still find bad input, so the folder is not touched before it ends.
  void prepare() {
    require_memory(simulation_.memory_estimate());
    say(fmt::format("{}: {} particles, {} steps, {}{} threads, {}", describe_mesh(scene_.mesh),
                    with_commas(scene_.particles()), with_commas(scene_.steps),
                    ranks::count() > 1 ? fmt::format("{} ranks of ", ranks::count()) : "",
                    tbb::this_task_arena::max_concurrency(), name_of(isa_)));
    const Stopwatch loading;
    const std::optional<RunState> restored =
        settings_.resume ? restore_checkpoint(simulation_, state_, folder_path(), warnings_) : std::nullopt;
    // What systems write as a checkpoint is restored, they wrote before it was taken.
    if (restored) {
      timing_ = Timing::from_json(restored->timing);
      if (timing_.particle_steps == 0)
        timing_.particle_steps = static_cast<double>(scene_.particles()) * static_cast<double>(step());
    } else {
      if (folder_) simulation_.world().output = &held_;
      simulation_.load();
      simulation_.start();
    }
    timing_.loading += loading.seconds();
    ranks::wait_for_all();
    if (!folder_) return;

    if (settings_.resume)
      rewind_folder(*folder_, restored, scene_.steps, warnings_);
    else
      clear_folder(*folder_);
    print_new_warnings();
    if (settings_.resume)
      say(restored ? fmt::format("Resuming at step {}.", step()) : "No checkpoint, so starting at step 0.");
    folder_->set_step(step());
    folder_->write(scene_file, state_.scene);
    folder_->write(descriptions_file,
                   descriptions_text(simulation_.plan().tables, {scene_.is_si(), scene_.mesh.dimension}));
    held_.hand_to(*folder_);
    simulation_.world().output = folder_.get();
    if (!settings_.trace.empty()) simulation_.world().trace = &trace_;
  }

  void print_new_warnings() const {
    for (std::size_t i = simulation_.blueprint().warnings().size(); folder_ && i < warnings_.size(); ++i)
      tell("warning: {}\n", warnings_[i]);
  }

  // Returns whether the run reached its end.
  bool take_steps() {
    std::optional<Progress> progress;
    give_advice(progress);
    if (speaks_) progress.emplace(step(), scene_.steps, scene_.dt);
    while (step() < scene_.steps) {
      if (scene_.output.checkpoint_every > 0 && simulation_.grids().is_at_fork(simulation_.plan()))
        checkpoint();
      timing_.particle_steps += static_cast<double>(simulation_.world().particles());
      const Stopwatch stepping;
      simulation_.step();
      timing_.stepping += stepping.seconds();
      if (folder_) folder_->set_step(step());

      pass_on_warnings(progress ? &*progress : nullptr);
      give_advice(progress);
      if (simulation_.population().memory_shortfall() && step() < scene_.steps) stop_for_memory();
      const interrupts::Requests asked = interrupts::agreed();
      if (asked.stop || asked.checkpoint || scene_.is_due(scene_.output.checkpoint_every, step()))
        checkpoint();
      if (progress) progress->show(step());
      if (asked.stop) break;
    }
    return step() == scene_.steps;
  }

  void pass_on_warnings(Progress* progress) {
    for (const std::string& warning : std::exchange(simulation_.world().warnings, {})) {
      if (is_repeated(warning)) continue;
      warnings_.push_back(warning);
      if (folder_) tell("{}warning: {}\n", progress != nullptr ? progress->make_room() : "", warning);
    }
  }

  void give_advice(std::optional<Progress>& progress) {
    if (const std::optional<std::string> advice = simulation_.grids().seek_advice(simulation_.stepper());
        advice && speaks_)
      tell("{}advice: {}\n", progress ? progress->make_room() : "", *advice);
  }

  // Systems are installed anew on new grids, and so forget what they have said. Only the figures then differ.
  bool is_repeated(const std::string& warning) const {
    const auto words = [](std::string text) {
      std::erase_if(text, [](char c) { return (c >= '0' && c <= '9') || c == '.'; });
      return text;
    };
    return (scene_.features & with_auto_grids) != 0 &&
           std::ranges::any_of(warnings_,
                               [&](const std::string& said) { return words(said) == words(warning); });
  }

  [[noreturn]] void stop_for_memory() {
    checkpoint();
    ranks::wait_for_all();
    throw RunError(fmt::format(
        "at step {} there are {} particles, and to grow further the run {}. It has stopped with "
        "a checkpoint. Resume it with more memory, or start again with a larger species weight",
        step(), with_commas(simulation_.world().particles()), *simulation_.population().memory_shortfall()));
  }

  void checkpoint() {
    const Stopwatch stopwatch;
    state_.step = step();
    state_.timing = timing().to_json();
    save_checkpoint(simulation_, state_, folder_.get());
    checkpoint_seconds_ += stopwatch.seconds();
  }

  Timing timing() const {
    Timing whole = timing_;
    whole.choosing += simulation_.grids().seconds;
    for (const auto& [system, seconds] : simulation_.step_times().by_system) whole.add(system, seconds);
    if (checkpoint_seconds_ > 0) whole.add("checkpoint", checkpoint_seconds_);
    return whole;
  }

  Outcome record(const std::string& status, const std::string& error = "") {
    Outcome outcome{status, error, step(), timing(), warnings_, state_.inputs};
    if (!folder_) return outcome;
    if (status == "finished") {
      folder_->sync();  // the summary vouches for the rest
      folder_->remove(earlier_history_file);
    }
    folder_->write(summary_file, summary_json(simulation_, outcome, isa_));
    folder_->write(report_file, report_page(folder_path()));
    if (!settings_.trace.empty()) replace_file(settings_.trace, trace_.to_json());
    if (trace_.is_full()) tell("warning: the trace ends after {} events\n", with_commas(Trace::max_events));
    return outcome;
  }

  void record_failure(const std::string& error) {
    try {
      record("failed", error);
    } catch (const std::exception&) {
      return;  // as on a full disk: the first error is the one to report
    }
  }

  Simulation& simulation_;
  const Scene& scene_;
  const RunSettings& settings_;
  Isa isa_;
  bool speaks_;
  std::unique_ptr<OutputFolder> folder_;  // on the first rank
  std::vector<std::string> warnings_;
  RunState state_;
  Timing timing_;  // its systems are those of the run before a resume
  double checkpoint_seconds_ = 0;
  HeldOutput held_;
  Trace trace_;
};

}  // namespace

void run_command(Simulation& simulation, const RunSettings& settings, Isa isa) {
  Run(simulation, settings, isa).execute();
}

}  // namespace sparsepic
