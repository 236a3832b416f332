#include "systems/sources/birthplaces.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/platform/machine.hpp"
#include "systems/sampling/domain_mean.hpp"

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

Birthplaces::Birthplaces(const Scene& scene, const SourceSpec& source)
    : scene_(scene),
      strength_(source.strength),
      evaluate_(source.strength),
      per_strength_(scene.mesh.volume() / (source.wall < 0 ? 1 : scene.mesh.length[source.wall / 2]) *
                    scene.dt / scene.weight_of(scene.species[source.members[0].species])),
      uniforms_(scene.seed, "sources/" + source.name, false),
      profile_(source.strength, scene.mesh, false) {
  for (int axis = 0; axis < 3; ++axis)
    if (strength_.uses(axis)) axes_.push_back(axis);
  if (strength_.uses(time_variable)) {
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
  if (!axes_.empty()) map_.emplace(survey_density(strength_, scene.mesh, as_if_for_particles), 0.1);
}

void Birthplaces::survey_in_time() {
  constexpr int times = 32, samples = 512;
  try {
    for (int k = 0; k < times; ++k) {
      const std::int64_t step = std::max<std::int64_t>(scene_.steps - 1, 0) * k / (times - 1);
      double mean = 0;
      for (int i = 0; i < samples; ++i)
        mean += checked_strength(uniforms_.draw(k * samples + i).position,
                                 (static_cast<double>(step) + 0.5) * scene_.dt) /
                samples;
      busiest_step_ = std::max(busiest_step_, mean * per_strength_);
    }
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
}

double Birthplaces::checked_strength(const UnitPoint& at, double time) {
  const MeshShape& mesh = scene_.mesh;
  Point point{0, 0, 0, time};
  for (int axis = 0; axis < mesh.dimension; ++axis) point[axis] = mesh.place(axis, at[axis]);
  const double value = evaluate_(point);
  if (!std::isfinite(value)) throw RunError(describe_not_finite(strength_, point, mesh.dimension));
  if (value < 0)
    throw RunError(
        fmt::format("{}: is negative ({:.6g}) at {} and t = {:.6g}; max(0, ...) cuts off such values",
                    strength_.source, value, describe_position(point, mesh.dimension), time));
  return value;
}

std::size_t Birthplaces::take_whole(double expected, std::span<double> memory) const {
  const double due = memory[remainder] + expected, whole = std::floor(due);
  require_room<RunError>(strength_, whole);
  memory[remainder] = due - whole;
  return static_cast<std::size_t>(whole);
}

std::span<const UnitPoint> Birthplaces::draw(double time, std::span<double> memory, Random& random) {
  places_.clear();
  const double middle = time + scene_.dt / 2;
  if (!strength_.uses(time_variable))
    draw_steady(mean_strength_, memory);
  else if (axes_.empty())
    draw_steady(checked_strength({}, middle), memory);
  else
    draw_from_lattice(middle, memory, random);
  memory[births_so_far] += static_cast<double>(places_.size());
  return places_;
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

// A shape that changes cannot be surveyed in every step. One random point in each cell of a lattice stands
// for that cell, which is right on average for any shape. The lattice is fine enough that a point seldom
// bears twice.
void Birthplaces::draw_from_lattice(double time, std::span<double> memory, Random& random) {
  constexpr double fewest_points = 256, most_points = 0x1p22;
  std::vector<UnitPoint> lattice;
  std::vector<double> running;
  double peak = memory[peak_demand], sum = 0;
  for (double wanted = 0; wanted < std::clamp(peak, fewest_points, most_points);) {
    wanted = std::clamp(2 * peak, fewest_points, most_points);
    const auto side =
        static_cast<std::size_t>(std::ceil(std::pow(wanted, 1.0 / static_cast<double>(axes_.size()))));
    lattice.assign(std::llround(std::pow(side, axes_.size())), {});
    running.clear();
    peak = sum = 0;
    for (UnitPoint& at : lattice) {
      std::size_t rest = running.size();
      for (const int axis : axes_)
        at[axis] = (static_cast<double>(std::exchange(rest, rest / side) % side) + random.uniform()) /
                   static_cast<double>(side);
      const double demand = checked_strength(at, time) * per_strength_;
      peak = std::max(peak, demand);
      running.push_back(sum += demand);
    }
  }
  const std::size_t count = take_whole(sum / static_cast<double>(lattice.size()), memory);
  for (std::size_t k = 0; k < count; ++k) {
    const double share = (static_cast<double>(k) + random.uniform()) / static_cast<double>(count);
    UnitPoint& at =
        places_.emplace_back(lattice[std::ranges::lower_bound(running, share * sum) - running.begin()]);
    for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
      if (!strength_.uses(axis)) at[axis] = random.uniform();
  }
  memory[peak_demand] = std::max(peak, memory[peak_demand] / 2);
}

}  // namespace sparsepic
