#include "systems/sources/birthplaces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/platform/machine.hpp"
#include "systems/shared/sampling/domain_mean.hpp"

namespace sparsepic {
namespace {

constexpr int time_variable = 3;
constexpr double bytes_per_birth = 300;  // its place, its request and its row

template <class Error>
void require_room(const Expression& strength, double births) {
  if (births < 1e6) return;
  if (const std::optional<std::string> lack = shortfall_of_growth(bytes_per_birth * births))
    throw Error(
        fmt::format("{}: makes {:.3g} particles in one step, which {}; raise the species' weight, which is "
                    "its density times the volume over its count unless the scene gives it",
                    strength.source, births, *lack));
}

}  // namespace

double checked_strength(const Expression& strength, Evaluator& evaluate, const Point& point,
                        const DomainGeometry& geometry) {
  const double value = evaluate(point);
  if (!std::isfinite(value)) throw RunError(describe_not_finite(strength, point, geometry));
  if (value < 0)
    throw RunError(
        fmt::format("{}: is negative ({:.6g}) at {} and t = {:.6g}; max(0, ...) cuts off such values",
                    strength.source, value, describe_position(point, geometry), point[3]));
  return value;
}

Birthplaces::Birthplaces(const Scene& scene, const SourceSpec& source, Expression strength, double size)
    : scene_(scene),
      strength_(std::move(strength)),
      evaluate_(strength_),
      weight_(scene.weight_of(scene.species[source.members[0].species])),
      uniforms_(scene.seed, "sources/" + source.name, false),
      profile_(strength_, scene.mesh, false) {
  resize(size);
  for (int axis = 0; axis < 3; ++axis)
    if (strength_.uses(axis)) axes_.push_back(axis);
  if (strength_.uses(time_variable)) {
    steps_.emplace(strength_, scene.mesh, scene.dt);
    survey_in_time();
    require_room<InputError>(strength_, busiest_step_);
    return;
  }
  try {
    mean_strength_ = domain_mean(strength_, scene.mesh);
  } catch (const InputError& error) {
    profile_.refuse(error.what());
  }
  busiest_step_ = mean_strength_ * per_strength_;
  require_room<InputError>(strength_, busiest_step_);
  constexpr std::uint64_t as_if_for_particles = 1 << 20;
  if (axes_.empty()) return;
  warn(mean_strength_ > 0 ? map_.emplace(strength_, scene.mesh, as_if_for_particles, 0.1).warning()
                          : BoundedDensity(strength_, scene.mesh).warning());
}

void Birthplaces::warn(const std::string& message) {
  if (!message.empty() && !std::exchange(has_warned_, true)) warning_ = message;
}

void Birthplaces::survey_in_time() {
  constexpr int times = 32, samples = 512;
  try {
    for (int k = 0; k < times; ++k) {
      const std::int64_t step = std::max<std::int64_t>(scene_.steps - 1, 0) * k / (times - 1);
      double mean = 0;
      for (int i = 0; i < samples; ++i)
        mean += strength_at(uniforms_.draw(k * samples + i).position,
                            (static_cast<double>(step) + 0.5) * scene_.dt) /
                samples;
      busiest_step_ = std::max(busiest_step_, mean * per_strength_);
    }
    Random random({}, 0);
    for (const std::int64_t step : steps_->telling_steps(scene_.steps)) {
      const StepSurvey::Kind kind = steps_->look_at(step);
      if (kind == StepSurvey::Kind::fine)
        busiest_step_ = std::max(busiest_step_, propose_under_envelope(random));
      if (kind == StepSurvey::Kind::unbounded) warn(unbounded_warning(strength_));
      if (has_warned_) break;  // such steps are the slowest
    }
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
}

double Birthplaces::strength_at(const UnitPoint& at, double time) {
  return checked_strength(strength_, evaluate_, point_at(scene_.mesh, at, time), scene_.mesh.geometry());
}

std::size_t Birthplaces::take_whole(double expected, std::span<double> memory) const {
  const double due = memory[remainder] + expected, whole = std::floor(due);
  require_room<RunError>(strength_, whole);
  memory[remainder] = due - whole;
  return static_cast<std::size_t>(whole);
}

std::span<const UnitPoint> Birthplaces::draw(double time, std::span<double> memory, Random& random) {
  places_.clear();
  if (steps_)
    draw_changing(time, memory, random);
  else
    draw_steady(mean_strength_, memory);
  memory[births_so_far] += static_cast<double>(places_.size());
  return places_;
}

void Birthplaces::draw_changing(double time, std::span<double> memory, Random& random) {
  if (!steps_) return;
  const StepSurvey::Kind kind = steps_->look_at(std::llround(time / scene_.dt));
  if (kind == StepSurvey::Kind::unbounded) warn(unbounded_warning(strength_));
  if (kind == StepSurvey::Kind::idle || kind == StepSurvey::Kind::fine) {
    if (kind == StepSurvey::Kind::fine) choose_candidates(propose_under_envelope(random), memory, random);
    memory[peak_demand] /= 2;
  } else if (axes_.empty()) {
    draw_steady(strength_at({}, time + scene_.dt / 2), memory);
  } else {
    draw_from_lattice(time + scene_.dt / 2, memory, random);
  }
}

void Birthplaces::draw_steady(double mean, std::span<double> memory) {
  const std::size_t count = take_whole(mean * per_strength_, memory);
  std::array<Uniforms::Draw, DensityMap::batch_size> draws;
  while (places_.size() < count) {
    const std::uint64_t first = static_cast<std::uint64_t>(memory[births_so_far]) + places_.size();
    const std::span<Uniforms::Draw> batch(draws.data(), std::min(draws.size(), count - places_.size()));
    for (std::size_t i = 0; i < batch.size(); ++i) batch[i] = uniforms_.draw(first + i);
    if (map_) map_->place(batch, first, uniforms_, profile_);
    for (const Uniforms::Draw& drawn : batch) places_.push_back(drawn.position);
  }
}

// For a broad shape. One random point in each cell of a lattice stands for that cell. The lattice is fine
// enough that a point seldom bears twice.
void Birthplaces::draw_from_lattice(double time, std::span<double> memory, Random& random) {
  constexpr double fewest_points = 256, most_points = 0x1p22;
  double peak = memory[peak_demand], sum = 0;
  for (double wanted = 0; wanted < std::clamp(peak, fewest_points, most_points);) {
    wanted = std::clamp(2 * peak, fewest_points, most_points);
    const auto side =
        static_cast<std::size_t>(std::ceil(std::pow(wanted, 1.0 / static_cast<double>(axes_.size()))));
    candidates_.assign(std::llround(std::pow(side, axes_.size())), {});
    running_.clear();
    peak = sum = 0;
    for (UnitPoint& at : candidates_) {
      std::size_t rest = running_.size();
      for (const int axis : axes_)
        at[axis] = (static_cast<double>(std::exchange(rest, rest / side) % side) + random.uniform()) /
                   static_cast<double>(side);
      const double demand = strength_at(at, time) * per_strength_;
      peak = std::max(peak, demand);
      running_.push_back(sum += demand);
    }
  }
  choose_candidates(sum / static_cast<double>(candidates_.size()), memory, random);
  memory[peak_demand] = std::max(peak, memory[peak_demand] / 2);
}

// For small features. Returns the births that are due in the step that was last looked at.
double Birthplaces::propose_under_envelope(Random& random) {
  candidates_.clear();
  running_.clear();
  if (!steps_) return 0;
  const std::size_t count = steps_->tighten(per_strength_);
  const Envelope& envelope = steps_->envelope();
  for (const Envelope::Spot& spot : envelope.suspect_spots()) strength_at(spot.at, spot.time);
  double sum = 0;
  const double ceiling =
      envelope.scatter(count, random, [&](const Envelope::Spot& spot, const Bounds& bounds) {
        const double strength =
            bounds.width() > 0 || bounds.may_be_nan ? strength_at(spot.at, spot.time) : bounds.high;
        if (strength == 0) return;
        candidates_.push_back(spot.at);
        running_.push_back(sum += strength / bounds.high);
      });
  const double heaviest = ceiling * per_strength_ / static_cast<double>(count);  // in births
  if (heaviest > 1 && sum < 1e4) warn(unresolved_warning(strength_));
  return sum * heaviest;
}

void Birthplaces::choose_candidates(double expected, std::span<double> memory, Random& random) {
  const std::size_t count = take_whole(expected, memory);
  for (std::size_t k = 0; k < count; ++k) {
    const double share = (static_cast<double>(k) + random.uniform()) / static_cast<double>(count);
    UnitPoint& at = places_.emplace_back(
        candidates_[std::ranges::lower_bound(running_, share * running_.back()) - running_.begin()]);
    for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
      if (!strength_.uses(axis)) at[axis] = random.uniform();
  }
}

}  // namespace sparsepic
