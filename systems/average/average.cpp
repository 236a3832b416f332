// Adds the samples of each step to the windows that are open, and turns a window that ends into means.
//
// A window's sums are state, so a resume goes on in the middle of one. They are the same on every rank, since
// each sample is summed over the ranks before it is added. A window always holds consecutive steps that end
// with the latest, or none. Births and impacts count for the step that they lead to, and so wait one step to
// be added.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "engine/api/not_finite.hpp"
#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/average/impact_sample.hpp"
#include "systems/average/samples.hpp"
#include "systems/average/slow_events.hpp"
#include "systems/step.hpp"

namespace sparsepic {
namespace {

struct WindowStates {
  Array<double> sums, slow_events;
};

// A state array of sums: a MeanLayout for each species, then the fields. It says which steps it holds, since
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

void add_to(std::span<double> sums, std::span<const double> values) {
  std::ranges::transform(values, sums, sums.begin(), std::plus());
}

class Windows {
 public:
  Windows(Setup& setup, const Averaging& averaging, SlowEvents slow)
      : scene_(setup.scene),
        averaging_(averaging),
        slow_(std::move(slow)),
        layout_(setup.mesh),
        species_(static_cast<int>(scene_.species.size())),
        event_size_(layout_.size() - layout_.events()),
        events_(setup.add_grid_state("events to average", 1 + species_ * event_size_)) {
    const std::size_t size = species_ * layout_.size() + components::field_means.bytes(setup.mesh, 0) / 8;
    const auto add_window = [&](const std::string& name) {
      windows_.push_back({setup.add_grid_state(name, Window::header + size),
                          setup.add_grid_state("slow events of " + name, slow_.size())});
    };
    for (std::int64_t k = 0; k < averaging.overlap(); ++k) add_window(fmt::format("average window {}", k));
    add_window("last average window");
    setup.reserve(ranks::count() > 1 ? 16 * static_cast<double>(size) : 0);
  }

  // It waits for the push so that no other task that communicates can come between the two, and split the
  // pass.
  Access access() const {
    using namespace components;
    Access access = Access().reads_previous(potential).reads_previous(field_source(scene_.mesh));
    access.updates(events_).writes(field_means).communicates().after("push");
    for (const WindowStates& window : windows_) access.updates(window.sums).updates(window.slow_events);
    slow_.declare(access);
    for (int s = 0; s < species_; ++s)
      access.updates(step_sample, s)
          .completes(birth_sample, s)
          .completes(wall_spectra, s)
          .writes(species_means, s);
    return access;
  }

  void run(const Context& context) {
    const std::int64_t step = context.clock().row;
    const std::vector<std::int64_t> ends = window_ends(step);
    for (std::size_t k = 0; k < ends.size(); ++k)
      if (ends[k] >= 0) open(context, k, ends[k]);
    for (int s = 0; averaging_.samples(step, scene_.steps) && s < species_; ++s)
      ranks::sum(context.write(components::step_sample, s));
    for (std::size_t k = 0; k < ends.size(); ++k) {
      const Window window(context, windows_[k]);
      if (ends[k] >= 0) add_step(context, window);
      if (ends[k] == step) publish(context, window);
      if (ends[k] <= step) window.clear();
    }
    if (context.clock().stage == Stage::step) keep_events(context);
    has_run_ = true;
  }

 private:
  // By window, the step at which it is written, or -1 if it is not open. One that would end after the run is
  // kept all the same, for a resume that goes further.
  std::vector<std::int64_t> window_ends(std::int64_t step) const {
    std::vector<std::int64_t> ends(windows_.size(), -1);
    for (std::int64_t end = averaging_.next_multiple(step); averaging_.window_start(end) <= step;
         end += averaging_.every)
      ends[end / averaging_.every % averaging_.overlap()] = end;
    if (scene_.steps % averaging_.every != 0 && averaging_.window_start(scene_.steps) <= step)
      ends.back() = scene_.steps;
    return ends;
  }

  // After a resume that has moved a window, it goes on from the longest run of sums that lies inside it.
  void open(const Context& context, std::size_t index, std::int64_t end) const {
    const std::int64_t step = context.clock().row, start = averaging_.window_start(end);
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
    const auto step = static_cast<double>(context.clock().row);
    const std::span<const double> events = context.read(events_);
    const bool has_events = step > 0 && events[0] == step;
    for (int s = 0; s < species_; ++s) {
      const std::span<double> sums = window.sums.subspan(s * layout_.size());
      add_to(sums, context.read(components::step_sample, s));
      if (has_events)
        add_to(sums.subspan(layout_.events()), events.subspan(1 + s * event_size_, event_size_));
    }
    if (has_events) slow_.add_to(window.slow_events, context);
    std::span<double> fields = window.sums.subspan(species_ * layout_.size());
    for (const Array<double>& component : {components::potential, components::field})
      for (int g = 0; g < context.mesh().grid_count() && !fields.empty(); ++g) {
        const std::span<const double> values = context.read(component, g);
        add_to(fields, values);
        fields = fields.subspan(values.size());
      }
    window.steps += 1;
    window.next_step = step + 1;
    window.steps_with_events += has_events ? 1 : 0;
  }

  void publish(const Context& context, const Window& window) const {
    const double* sum = window.sums.data();
    const auto divide = [&](std::span<double> means, double divisor) {
      for (double& mean : means) mean = *sum++ / divisor;
      if (!std::ranges::all_of(means, [](double mean) { return std::isfinite(mean); }))
        refuse_overflow(context.clock().row, "a mean over time");
    };
    for (int s = 0; s < species_; ++s) {
      const std::span<double> means = context.write(components::species_means, s);
      divide(means.first(layout_.events()), window.steps);
      divide(means.last(event_size_), std::max(window.steps_with_events, 1.0) * scene_.dt);
    }
    divide(context.write(components::field_means), window.steps);
    slow_.publish(window.slow_events, static_cast<std::int64_t>(window.steps_with_events), context);
  }

  // This step's births and impacts belong to the next. They are kept behind its number.
  void keep_events(const Context& context) const {
    slow_.keep(context);
    const std::span<double> events = context.write(events_);
    const std::int64_t next = context.clock().row + 1;
    if (!averaging_.samples(next, scene_.steps)) {
      if (events[0] != 0) std::ranges::fill(events, 0.0);
      return;
    }
    events[0] = static_cast<double>(next);
    auto place = events.begin() + 1;
    for (int s = 0; s < species_; ++s) {
      const std::span<double> impacts = context.write(components::wall_spectra, s);
      place = std::ranges::copy(context.read(components::birth_sample, s), place).out;
      place = std::ranges::copy(impacts, place).out;
      std::ranges::fill(impacts, 0.0);
    }
    ranks::sum(events.subspan(1));
  }

  const Scene& scene_;
  const Averaging& averaging_;
  SlowEvents slow_;
  MeanLayout layout_;
  int species_;
  std::size_t event_size_;
  Array<double> events_;
  std::vector<WindowStates> windows_;  // the last is for a run that does not end on a multiple
  bool has_run_ = false;
};

void install_average(Setup& setup) {
  const auto* averaging = setup.scene.part<Averaging>();
  if (averaging == nullptr) return;
  const auto loads = std::make_shared<NodalLoads>(setup);
  const auto birth_loads = std::make_shared<BirthLoads>(setup.mesh.dimension, loads);
  install_step_sample(setup, *averaging, loads);
  install_birth_sample(setup, *averaging, birth_loads);
  install_impact_sample(setup, *averaging);
  SlowEvents slow(setup, birth_loads);
  const auto windows = std::make_shared<Windows>(setup, *averaging, std::move(slow));
  setup.plan().holds_grids = [averaging](std::int64_t step, std::int64_t last) {
    return averaging->has_sums_at(step, last);
  };
  if ((setup.scene.features & with_auto_grids) != 0 &&
      (averaging->steps > averaging->every || averaging->every == 1))
    setup.warn(
        "mesh.grids = \"auto\" cannot change the grids while a mean is being taken, which here is always; "
        "make output.profiles_every at least 2, and no less than output.average");
  setup.add_task("windows", windows->access(), [windows](const Context& context) { windows->run(context); });
}

}  // namespace

void register_average(Registry& registry) {
  registry.add({"average", "windows",
                "takes the means over time of the fields, and of each species' moments and spectra",
                install_average});
}

}  // namespace sparsepic
