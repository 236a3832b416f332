#include "systems/shared/limits/plasma_limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <tuple>

#include "engine/mesh/cover.hpp"
#include "engine/mesh/level_set.hpp"
#include "systems/shared/units/si_units.hpp"

namespace sparsepic {
namespace {

// At this, leapfrog's frequency is off by 1%.
constexpr double max_plasma_phase = 0.5;
// Beyond about this, a plasma heats until its Debye length catches up.
constexpr double max_debye_lengths_per_cell = std::numbers::pi;

// To three digits, so that a limit still holds as it is printed.
double rounded_down(double limit) {
  const double unit = std::pow(10, std::floor(std::log10(limit)) - 2);
  return unit > 0 ? std::floor(limit / unit * (1 + 1e-12)) * unit : 0;
}

// How to make the finest cell smaller by this factor, within the limits on a mesh.
std::string refinement_advice(const MeshShape& mesh, int axis, double factor) {
  if (mesh.any_levels)
    return fmt::format("raise the finest level along {} to {}", mesh.geometry().axis_name(axis),
                       mesh.finest_levels()[axis] + std::ceil(std::log2(factor)));
  const double level = mesh.level + std::ceil(std::log2(factor));
  const int finest = mesh.method == Method::full && mesh.dimension > 1 ? max_layer_bits / mesh.dimension
                                                                       : max_mesh_level(mesh.dimension);
  if (level > finest)
    return fmt::format(
        "no mesh.level up to the limit of {} is fine enough, so shorten the longest sides of "
        "domain.length to {:.3g}, or make the species warmer or less dense",
        finest,
        rounded_down(*std::max_element(mesh.length.begin(), mesh.length.begin() + mesh.dimension) / factor));
  const int min_level = (max_layer_bits - static_cast<int>(level)) / std::max(mesh.dimension - 1, 1);
  if (mesh.dimension > 1 && mesh.method != Method::full && mesh.min_level > min_level)
    return fmt::format("raise mesh.level to {} and lower mesh.min_level to {}", level, min_level);
  return fmt::format("raise mesh.level to {}", level);
}

std::vector<double> frequency_squares(const Scene& scene, const std::vector<PlasmaPeak>& peaks) {
  std::vector<double> squares;
  for (std::size_t s = 0; s < peaks.size(); ++s) {
    const SpeciesSpec& spec = scene.species[s];
    squares.push_back(peaks[s].density * spec.charge * spec.charge / spec.mass / scene.mesh.permittivity);
  }
  return squares;
}

}  // namespace

std::optional<std::string> step_warning(const Scene& scene, std::int64_t every, const std::string& name,
                                        double frequency, const std::string& remark, double max_phase) {
  const double step = scene.dt * static_cast<double>(every);
  if (!(frequency * step > max_phase)) return std::nullopt;
  const std::string seconds = si_suffix(scene, "s");
  return fmt::format("time.dt{} = {:.4g}{} is too long for {} {:.3g}{}{}; keep it below {:.3g}{}",
                     every > 1 ? " times 'every'" : "", step, seconds, name, frequency,
                     si_suffix(scene, "rad/s"), remark, rounded_down(max_phase / frequency), seconds);
}

std::optional<std::string> plasma_frequency_warning(const Scene& scene,
                                                    const std::vector<PlasmaPeak>& peaks) {
  const std::vector<double> squares = frequency_squares(scene, peaks);
  const double plasma = std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
  std::optional<std::string> warning =
      step_warning(scene, 1, "the peak plasma frequency", plasma,
                   plasma * scene.dt >= 2 ? ", and the run will be unstable" : "", max_plasma_phase);
  for (std::size_t s = 0; s < peaks.size() && !warning; ++s)
    warning = step_warning(scene, scene.species[s].every, "the peak plasma frequency", std::sqrt(squares[s]),
                           fmt::format(" of '{}'", scene.species[s].name), max_plasma_phase);
  return warning;
}

// The species that answers fastest does the shielding. A cold one is taken to be meant.
std::optional<std::string> debye_length_warning(const Scene& scene, const std::vector<PlasmaPeak>& peaks) {
  const std::vector<double> squares = frequency_squares(scene, peaks);
  const std::size_t fastest = std::ranges::max_element(squares) - squares.begin();
  if (squares.empty() || squares[fastest] == 0 || peaks[fastest].thermal_speed == 0) return std::nullopt;
  const double debye = peaks[fastest].thermal_speed / std::sqrt(squares[fastest]);
  double cell = 0;
  int widest = 0;
  for (int axis = 0; axis < scene.mesh.dimension; ++axis) {
    const int level = scene.mesh.finest_levels()[axis];  // at level 0, nothing varies along the axis
    const double width = scene.mesh.along(axis, level).width();
    if (level > 0 && width > cell) std::tie(cell, widest) = std::pair(width, axis);
  }
  if (!(cell > max_debye_lengths_per_cell * debye)) return std::nullopt;
  const bool conserves_energy = scene.mesh.method == Method::hsg || scene.mesh.field_from_slope;
  return fmt::format("the finest cell is {:.3g} times the Debye length {:.3g}{} of '{}', so {}; {}",
                     cell / debye, debye, si_suffix(scene, "m"), scene.species[fastest].name,
                     conserves_energy ? "sheaths and short waves will be wrong" : "the plasma will heat",
                     refinement_advice(scene.mesh, widest, cell / debye / max_debye_lengths_per_cell));
}

// At degree 1 the slope jumps at each cell's edge, by the noise of the charge there. A particle that crosses
// within a step gains or loses the jump times the rest of that step's path, and these errors add up as heat.
// The factors and the power of the cell's width are fitted to thermal plasmas in periodic boxes.
std::optional<std::string> slope_heating_warning(const Scene& scene, const std::vector<PlasmaPeak>& peaks,
                                                 const MeshShape& grids) {
  constexpr double noticeable = 0.01;
  const bool is_galerkin = grids.method == Method::hsg;
  const std::vector<double> squares = frequency_squares(scene, peaks);
  const std::size_t fastest = std::ranges::max_element(squares) - squares.begin();
  if (grids.degree != 1 || !(is_galerkin || grids.field_from_slope) || squares.empty() ||
      squares[fastest] == 0 || peaks[fastest].thermal_speed == 0)
    return std::nullopt;
  const SpeciesSpec& species = scene.species[fastest];
  const double frequency = std::sqrt(squares[fastest]), debye = peaks[fastest].thermal_speed / frequency;
  double nodes = 0, widest = 0, factor = is_galerkin ? 0.076 : 0.051;
  for (const Grid& grid : combination_grids(grids))
    nodes += grid.coefficient * static_cast<double>(cell_count(grid.levels));
  for (int axis = 0; axis < grids.dimension; ++axis) {
    const int level = grids.finest_levels()[axis];
    if (level == 0) continue;
    widest = std::max(widest, grids.along(axis, level).width());
    factor /= 2;
  }
  const double per_node = grids.geometry().total(peaks[fastest].density) / scene.weight_of(species) / nodes;
  const double phase = frequency * scene.dt * static_cast<double>(species.every),
               duration = frequency * scene.dt * static_cast<double>(scene.steps);
  const double gain = factor * std::pow(widest / debye, 0.25) * phase * phase * duration / per_node;
  if (!(gain > noticeable)) return std::nullopt;
  return fmt::format(
      "at degree 1 the field of {} jumps at each cell's edge, which heats '{}' by roughly {:.0f}% in a run "
      "of "
      "this length; set mesh.degree = 2",
      is_galerkin ? "method = \"hsg\"" : "mesh.field = \"slope\"", species.name, 100 * gain);
}

}  // namespace sparsepic
