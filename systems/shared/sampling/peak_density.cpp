// A survey's highest sample is the first answer. The cells whose ceilings lie above it are then halved,
// highest first, until the ceilings come down or a sample in one of them proves the survey wrong.
#include "systems/shared/sampling/peak_density.hpp"

#include <algorithm>
#include <cmath>

#include "systems/shared/sampling/density_survey.hpp"
#include "systems/shared/sampling/envelope.hpp"

namespace sparsepic {

PeakDensity peak_density(const Expression& density, const MeshShape& mesh) {
  if (density.is_constant()) return {density.value(), ""};
  if (is_switched_off(density)) return {};
  constexpr std::uint64_t as_if_for_particles = 1 << 22;
  const std::vector<SurveyCell> survey = survey_density(density, mesh, as_if_for_particles);
  const double surveyed = survey.empty() ? 0 : survey[0].high;

  constexpr double margin = 1.02;
  constexpr std::size_t most_halvings = 1 << 16;
  Envelope envelope(density, mesh);
  Evaluator evaluate(density);
  double found = surveyed;
  const auto urgency = [&](const Envelope::Cell& cell) {
    if (cell.bounds.high <= margin * surveyed) return 0.0;
    if (const double value = evaluate(point_at(mesh, envelope.spot_in(cell).at)); std::isfinite(value))
      found = std::max(found, value);
    return found <= margin * surveyed || cell.bounds.high > margin * found ? cell.bounds.high : 0;
  };
  for (std::size_t count = 64; count <= most_halvings && envelope.refine(count, urgency);) count *= 2;

  double ceiling = 0;
  for (const Envelope::Cell& cell : envelope.cells())
    if (cell.child == 0) ceiling = std::max(ceiling, cell.bounds.high);
  if (ceiling == 0)
    return {0, density.source + ": is zero throughout the domain; check where the shape lies"};
  if (std::isinf(ceiling)) return {found > margin * surveyed ? found : surveyed, unbounded_warning(density)};
  // Bounds come down slowly where a variable appears twice, as in x*(1 - x). So many samples, all beneath the
  // highest ceilings and none above the survey's, leave no room for more than a sliver.
  const bool is_loose = ceiling > 2 * found;
  if (found <= margin * surveyed && !is_loose) return {surveyed, ""};
  return {ceiling, is_loose ? unresolved_warning(density) : ""};
}

}  // namespace sparsepic
