#include "engine/world/births.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/api/errors.hpp"
#include "engine/platform/machine.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {

void list_birth(const World& world, const BirthRecord& particle, std::vector<BirthRecord>& list) {
  constexpr std::size_t harmless = 1 << 14;
  constexpr double bytes_each = 5 * sizeof(BirthRecord);  // a list that has doubled, a copy, and the rows
  if (list.size() == list.capacity() && list.size() >= harmless)
    if (const auto lack = shortfall_of_growth(bytes_each * static_cast<double>(list.size())))
      throw RunError(
          fmt::format("at step {}, so many particles of '{}' are created at once that the run {}; raise "
                      "that species' 'weight'",
                      world.clock.step, world.species[particle.species].name, *lack));
  list.push_back(particle);
}

BirthRecord after_flight(const World& world, const Task& task, const Newborn& request, std::int64_t span) {
  BirthRecord particle{request, span};
  const auto refuse = [&](const std::string& reason) {
    throw RunError(fmt::format("at step {}, the system '{}' creates a particle {}", world.clock.step,
                               task.name(), reason));
  };
  if (!task.access.creating) refuse("without declaring creates_particles()");
  if (particle.species >= world.species.size()) refuse("of a species that the scene does not have");
  const SpeciesInfo& species = world.species[particle.species];
  if (!(particle.weight >= 0 && std::isfinite(particle.weight)))
    refuse("whose weight is negative or not finite");
  if (particle.weight == 0) particle.weight = species.birth_weight;
  if (!(particle.weight > 0))
    refuse(fmt::format("of '{}', which needs a 'weight' in the scene", species.name));
  if (!(particle.flight >= 0 &&
        particle.flight <= world.clock.dt * static_cast<double>(species.every) * (1 + 1e-9)))
    refuse("whose flight is negative, or longer than a step of its species");
  const Mesh& mesh = world.mesh;
  const Motion flown = mesh.geometry().drifted({particle.position, particle.velocity}, particle.flight);
  particle.velocity = flown.velocity;
  for (int axis = 0; axis < 3; ++axis) {
    const MeshAxis along = mesh.along(axis);
    double& position = particle.position[axis];
    if (along.walled && (position < 0 || position > along.end())) refuse("beyond a wall");
    if (!std::isfinite(flown.position[axis] + particle.velocity[axis]))
      refuse("whose position or velocity is not finite");
    particle.start[axis] = along.confined(position);
    position = along.wrapped(flown.position[axis]);
    if (position <= along.end()) position = std::min(position, along.highest());
  }
  return particle;
}

std::span<const BirthRecord> append_births(World& world) {
  Ledger& ledger = world.ledger;
  for (Ledger::Requests& requests : ledger.by_task) {
    if (requests.offered.empty()) continue;
    for (const BirthRecord& particle : requests.births) list_birth(world, particle, ledger.births);
    requests.births.clear();
    requests.offered.clear();
  }
  const auto end = std::ranges::find_if(
      ledger.births, [&](const BirthRecord& next) { return next.span != ledger.births[0].span; });
  const std::span<const BirthRecord> batch(ledger.births.begin(), end);
  for (Species& species : world.species)
    fit_rows(species, species.count + std::ranges::count(batch, species.index, &BirthRecord::species));
  for (const BirthRecord& particle : batch) {
    Species& species = world.species[particle.species];
    Ledger::Change& change = ledger.changes[species.index];
    if (particle.weight != species.birth_weight) give_weights(species);
    // The ranks' ids interleave, so that they need not talk first.
    append_row(species, particle, species.next_id + change.born++ * ranks::count() + ranks::index());
    change.surplus_weight += particle.weight - species.birth_weight;
    species.born_weight = static_cast<double>(change.born) * species.birth_weight + change.surplus_weight;
    species.heaviest_born = std::max(species.heaviest_born, particle.weight);
  }
  ledger.entered.insert(ledger.entered.end(), batch.begin(), batch.end());
  ledger.births.erase(ledger.births.begin(), end);
  return std::span(ledger.entered).last(batch.size());
}

}  // namespace sparsepic
