// For each diagnostic, adds the samples of each step to the windows that are open, and turns a window that
// ends into means.
//
// A window's sums are state, so a resume goes on in the middle of one. They are the same on every rank, since
// each sample is summed over the ranks before it is added. A window always holds consecutive steps that end
// with the latest, or none.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "engine/api/not_finite.hpp"
#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/average/event_rates.hpp"
#include "systems/average/particle_sample.hpp"
#include "systems/average/quantities.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

struct WindowStates {
  Array<double> sums, slow_events;
};

// A state array of sums: a header, and then the diagnostic's slots. It says which steps it holds, since
// a resume may change the windows.
struct Window {
  static constexpr std::size_t header = 3;

  Window(const Context& context, const WindowStates& states)
      : all(context.write(states.sums)),
        sums(all.subspan(header)),
        slow_events(context.write(states.slow_events)),
        steps(all[0]),
        next_step(all[1]),
        steps_with_events(all[2]) {}

  // Whether it has every step up to this one, from `start` or later.
  bool leads_up_to(std::int64_t step, std::int64_t start) const {
    return steps > 0 && next_step == static_cast<double>(step) && steps <= static_cast<double>(step - start);
  }
  void clear() const {
    if (steps == 0) return;
    std::ranges::fill(all, 0.0);
    std::ranges::fill(slow_events, 0.0);
  }
  void copy_from(const Window& other) const {
    std::ranges::copy(other.all, all.begin());
    std::ranges::copy(other.slow_events, slow_events.begin());
  }

  std::span<double> all, sums, slow_events;
  double &steps, &next_step, &steps_with_events;
};

class Windows {
 public:
  Windows(Setup& setup, int index, std::shared_ptr<EventRates> events)
      : scene_(setup.scene),
        index_(index),
        times_(scene_.find<Diagnostics>()->all[index].times),
        events_(std::move(events)) {
    const Diagnostic& diagnostic = scene_.find<Diagnostics>()->all[index];
    const std::vector<Slot> slots = slots_of(diagnostic, scene_, setup.mesh);
    of_particles_ = slots_with(slots, {Items::particles});
    of_grids_ = slots_with(slots, {Items::grids});
    std::erase_if(of_grids_, [](const Slot& slot) { return slot.size == 0; });
    const std::size_t size = total_size(slots);
    const auto add_window = [&](const std::string& name) {
      windows_.push_back(
          {setup.add_grid_state(diagnostic.own(name), Window::header + size),
           setup.add_grid_state(diagnostic.own("slow events of " + name), events_->slow_size())});
    };
    for (std::int64_t k = 0; k < times_.overlap(); ++k) add_window(fmt::format("average window {}", k));
    add_window("last average window");
    setup.reserve((ranks::count() > 1 ? 24 : 8) * static_cast<double>(size));  // the means, and the messages
  }

  // It waits for the push so that no other task that communicates can come between the two, and split the
  // pass.
  Access access() const {
    Access access = Access().updates(components::particle_sample, index_).writes(components::means, index_);
    for (const Slot& slot : of_grids_) access.reads_previous(grid_quantity(slot.quantity));
    for (const WindowStates& window : windows_) access.updates(window.sums).updates(window.slow_events);
    events_->declare_reading(access);
    return access.communicates().after("push");
  }

  void run(const Context& context) {
    const std::int64_t step = context.clock().row;
    const std::vector<std::int64_t> ends = window_ends(step);
    for (std::size_t k = 0; k < ends.size(); ++k)
      if (ends[k] >= 0) open(context, k, ends[k]);
    if (times_.samples(step, scene_.steps)) ranks::sum(context.write(components::particle_sample, index_)[0]);
    for (std::size_t k = 0; k < ends.size(); ++k) {
      const Window window(context, windows_[k]);
      if (ends[k] >= 0) add_step(context, window);
      if (ends[k] == step) publish(context, window);
      if (ends[k] <= step) window.clear();
    }
    has_run_ = true;
  }

 private:
  // By window, the step at which it is written, or -1 if it is not open. One that would end after the run is
  // kept all the same, for a resume that goes further.
  std::vector<std::int64_t> window_ends(std::int64_t step) const {
    std::vector<std::int64_t> ends(windows_.size(), -1);
    for (std::int64_t end = times_.next_multiple(step); times_.window_start(end) <= step; end += times_.every)
      ends[end / times_.every % times_.overlap()] = end;
    if (scene_.steps % times_.every != 0 && times_.window_start(scene_.steps) <= step)
      ends.back() = scene_.steps;
    return ends;
  }

  // After a resume that has moved a window, it goes on from the longest run of sums that lies inside it.
  void open(const Context& context, std::size_t index, std::int64_t end) const {
    const std::int64_t step = context.clock().row, start = times_.window_start(end);
    const Window window(context, windows_[index]);
    if (!window.leads_up_to(step, start)) window.clear();
    for (const WindowStates& states : windows_)
      if (const Window other(context, states); other.leads_up_to(step, start) && other.steps > window.steps)
        window.copy_from(other);
    const std::int64_t first = step - static_cast<std::int64_t>(window.steps);
    if (first > start && end <= scene_.steps && !has_run_)
      context.warn(
          fmt::format("the means at step {} are over {} steps, not {}, since the run before the resume did "
                      "not sum the others",
                      end, end - first + 1, end - start + 1));
  }

  void add_step(const Context& context, const Window& window) const {
    add_to_slots(of_particles_, context.read(components::particle_sample, index_)[0], window.sums);
    for (const Slot& slot : of_grids_) {
      std::span<double> sums = slot.in(window.sums);
      for (int g = 0; g < context.mesh().grid_count(); ++g) {
        const std::span<const double> values = context.read(grid_quantity(slot.quantity), g);
        add_to(sums, values);
        sums = sums.subspan(values.size());
      }
    }
    window.steps_with_events += events_->add_step(context, window.sums, window.slow_events) ? 1 : 0;
    window.steps += 1;
    window.next_step = static_cast<double>(context.clock().row + 1);
  }

  void publish(const Context& context, const Window& window) {
    means_.assign(window.sums.begin(), window.sums.end());
    for (const std::vector<Slot>* slots : {&of_particles_, &of_grids_})
      for (const Slot& slot : *slots)
        for (double& mean : slot.in(std::span(means_))) mean /= window.steps;
    events_->to_rates(context, static_cast<std::int64_t>(window.steps_with_events), window.slow_events,
                      means_);
    if (!std::ranges::all_of(means_, [](double mean) { return std::isfinite(mean); }))
      refuse_overflow(context.clock().row, "a mean over time");
    context.write(components::means, index_)[0] = means_;
  }

  const Scene& scene_;
  int index_;
  const Times& times_;
  std::shared_ptr<EventRates> events_;
  std::vector<Slot> of_particles_, of_grids_;
  std::vector<WindowStates> windows_;  // the last is for a run that does not end on a multiple
  std::vector<double> means_;
  bool has_run_ = false;
};

void install_average(Setup& setup) {
  const auto* diagnostics = setup.scene.find<Diagnostics>();
  if (diagnostics == nullptr) return;
  for (int index = 0; const Diagnostic& diagnostic : diagnostics->all) {
    const auto loads = std::make_shared<NodalLoads>(setup);
    install_particle_sample(setup, index, loads);
    const auto windows =
        std::make_shared<Windows>(setup, index++, EventRates::install(setup, diagnostic, loads));
    setup.add_task(diagnostic.own("windows"), windows->access(),
                   [windows](const Context& context) { windows->run(context); });
    const Times& times = diagnostic.times;
    if ((setup.scene.features & with_auto_grids) != 0 && (times.steps > times.every || times.every == 1))
      setup.warn(
          "mesh.grids = \"auto\" cannot change the grids while a mean is being taken, which here is always; "
          "make output.profiles_every at least 2, and no less than output.average");
  }
  setup.plan().holds_grids = [diagnostics](std::int64_t step, std::int64_t last) {
    return std::ranges::any_of(diagnostics->all,
                               [&](const Diagnostic& one) { return one.times.has_sums_at(step, last); });
  };
}

}  // namespace

void register_average(Registry& registry) {
  registry.add({"average", "windows",
                "takes the means over time of the fields, and of each species' moments and spectra",
                install_average});
}

}  // namespace sparsepic
