#include "systems/walls/responses.hpp"

#include <fmt/format.h>

#include "engine/api/errors.hpp"
#include "systems/shared/surfaces/emission.hpp"

namespace sparsepic {
namespace {

double energy_of(const Arrival& arrival) {
  return arrival.chunk.species->mass * dot(arrival.velocity, arrival.velocity) / 2;
}

}  // namespace

Responses::Responses(const Scene& scene, const SurfaceTallies& tallies)
    : scene_(scene),
      rules_(*scene.find<SurfaceRules>()),
      tallies_(tallies),
      formulas_(rules_.by_species.size()) {
  for (std::size_t s = 0; s < formulas_.size(); ++s)
    for (const SurfaceRule& rule : rules_.by_species[s]) {
      Formulas& formulas = formulas_[s].emplace_back();
      if (rule.reflection) formulas.reflection.emplace(*rule.reflection);
      for (const SurfaceRule::Emission& emission : rule.emissions)
        formulas.yields.emplace_back(emission.yield);
    }
}

double Responses::evaluate(Evaluator& formula, const Expression& source, double most,
                           const Arrival& arrival) const {
  if (source.is_constant()) return source.value();
  const double energy = energy_of(arrival) / scene_.elementary_charge();
  const double angle = angle_of_incidence(arrival.velocity, arrival.contact.normal);
  const double value = formula({energy, angle, 0, 0});
  if (!(value >= 0 && value <= most))
    throw RunError(fmt::format(
        "{}: must be from 0 to {}, but is {:.6g} at step {}, for energy = {:.6g} and angle = {:.4g}",
        source.source, most, value, arrival.chunk.clock->step, energy, angle));
  return value;
}

SurfaceRule::Kind Responses::outcome(const Arrival& arrival) {
  if (arrival.contact.is_stranded) return SurfaceRule::Kind::absorb;
  const std::size_t species = arrival.chunk.species->index;
  const SurfaceRule& rule = rules_.by_species[species][arrival.contact.surface];
  if (!rule.reflection) return rule.kind;
  const double chance =
      evaluate(*formulas_[species][arrival.contact.surface].reflection, *rule.reflection, 1, arrival);
  return arrival.random.uniform() < chance ? SurfaceRule::Kind::reflect : rule.kind;
}

void Responses::absorb(const Arrival& arrival) {
  Place position = arrival.contact.position;
  for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
    position[axis] = scene_.mesh.along(axis).confined(position[axis]);
  const Chunk& chunk = arrival.chunk;
  const Impact impact{arrival.contact.surface, chunk.species->index,   position,
                      arrival.velocity,        arrival.contact.normal, chunk.weight_of(arrival.row),
                      energy_of(arrival),      chunk.event_span};
  chunk.append(components::impacts, impact);
  tallies_.count_and_remove(impact, chunk, arrival.row);
  if (!arrival.contact.is_stranded) emit(impact, arrival);
}

void Responses::emit(const Impact& impact, const Arrival& arrival) {
  const std::vector<SurfaceRule::Emission>& emissions =
      rules_.by_species[impact.species][impact.surface].emissions;
  // The engine wraps it after its flight.
  Place start = impact.position;
  for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
    if (!scene_.mesh.has_walls(axis)) start[axis] = arrival.contact.position[axis];
  for (std::size_t k = 0; k < emissions.size(); ++k) {
    const SpeciesSpec& product = scene_.species[emissions[k].species];
    const double yield = evaluate(formulas_[impact.species][impact.surface].yields[k], emissions[k].yield,
                                  SurfaceRule::Emission::max_yield, arrival);
    // It flies for the same part of its own step as was left of its parent's.
    const double step_ratio =
        static_cast<double>(product.every) / static_cast<double>(arrival.chunk.species->every);
    for (auto left = arrival.random.rounded(yield * impact.weight / scene_.weight_of(product)); left > 0;
         --left)
      arrival.chunk.create(
          {.species = emissions[k].species,
           .position = start,
           .velocity = velocity_from_surface(arrival.random, impact.normal, emissions[k].thermal_speed),
           .flight = arrival.contact.time_left * step_ratio,
           .surface = impact.surface});
  }
}

}  // namespace sparsepic
