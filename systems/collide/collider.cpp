#include "systems/collide/collider.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "engine/api/errors.hpp"
#include "systems/collide/describe.hpp"
#include "systems/shared/limits/products.hpp"

namespace sparsepic {
namespace {

// Beyond this, more than one collision in twenty is missed.
constexpr double max_collisions_per_step = 0.1;

Velocity combined(double a, const Velocity& u, double b, const Velocity& v) {
  return {a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]};
}

// The first entry counts all, and each other one the ratios up to that power of two.
void count_excess(const Chunk& chunk, std::size_t row, const Tally& tally, double ratio) {
  chunk.tally(tally, row);
  chunk.tally(tally, row, 1.0,
              static_cast<std::size_t>(
                  std::clamp(std::ceil(std::log2(ratio)), 1.0, static_cast<double>(tally.size - 1))));
}

// The largest cross section times speed, as far as the tables go. A formula has no end, so 10 keV is the
// limit.
double top_rate_of(const RateTable& table) {
  constexpr double highest_energy = 1e4;
  constexpr int samples = 4096;
  double top = 0, end = 0;
  const auto include = [&](double energy) {
    top = std::max(top, table.locate(energy).area * table.speed_of(energy));
    end = std::max(end, energy);
  };
  for (const Process* process : table.processes())
    for (const double energy : process->cross_section.energy) include(std::min(energy, highest_energy));
  // The product can also peak between rows.
  for (int k = 1; k < samples; ++k) include(end * std::pow(static_cast<double>(k) / samples, 4));
  return top;
}

}  // namespace

Collider::Collider(Setup& setup, const Collisions& collisions, std::size_t species,
                   const CollisionRules& rules)
    : scene_(setup.scene), species_(setup.scene.species[species]) {
  for (std::size_t g = 0; g < collisions.gases.size(); ++g) {
    const Gas& gas = collisions.gases[g];
    std::vector<const Process*> processes;
    std::vector<Tally> counts;
    for (const Process& process : collisions.by_species[species]) {
      if (process.gas != g) continue;
      processes.push_back(&process);
      counts.push_back(setup.add_tally(species, process.name, 1,
                                       {.unit = "number",
                                        .group = "Collisions of " + species_.name,
                                        .label = process.name,
                                        .is_logarithmic = true}));
    }
    if (processes.empty()) continue;
    const double gas_share = gas.mass / (gas.mass + species_.mass);
    const double densest = peak_gas_density(gas, scene_.mesh) * (gas.density.is_constant() ? 1 : 1.02);
    const double thermal_speed = std::sqrt(si::boltzmann * gas.kelvin / gas.mass);
    const RateTable table(processes, species_.mass * gas_share);
    targets_.push_back({&gas,
                        table,
                        RateBounds(table, thermal_speed),
                        thermal_speed,
                        gas_share,
                        densest,
                        densest,
                        setup.add_tally(species, "excess of " + gas.name, excess_octaves),
                        counts,
                        {}});
  }
  if (is_empty()) return;
  attached_ = setup.add_tally(species, "attached");
  energy_lost_ = setup.add_tally(
      species, "energy_gas", 1,
      {.unit = "energy", .group = "Power to the gas", .label = species_.name, .ledger = "gas"});
  too_frequent_ = setup.add_tally(species, "frequent collisions", excess_octaves);
  if (rules.when == When::after_push) false_heat_.emplace(setup, species);
  if (rules.scales_from_top_rate) scale_from_top_rate(setup);
  check_products(setup, species);
}

void Collider::scale_from_top_rate(Setup& setup) {
  double per_step = 0;
  for (const Target& target : targets_)
    per_step +=
        target.surveyed_density * top_rate_of(target.table) * scene_.dt * static_cast<double>(species_.every);
  if (!(per_step > 0)) return;
  top_rate_factor_ = -std::expm1(-per_step) / per_step;
  if (per_step > max_collisions_per_step)
    setup.warn(fmt::format(
        "the highest collision rate of '{}' is {:.3g} per step, so probability = \"bound\" misses {:.0f}% "
        "of its collisions at every energy; shorten time.dt, or use \"own\"",
        species_.name, per_step, 100 * (1 - *top_rate_factor_)));
}

void Collider::check_products(Setup& setup, std::size_t species) const {
  std::set<std::size_t> products;
  for (const Target& target : targets_)
    for (const Process* process : target.table.processes()) {
      if (process->product) products.insert(*process->product);
      if (process->kind == CollisionKind::ionization) products.insert(species);
    }
  for (const std::size_t product : products) check_product(setup, {species, product, 1, "collisions"});
}

void Collider::declare(Access& access) const {
  for (const Target& target : targets_)
    for (const Process* process : target.table.processes()) {
      if (process->product || process->kind == CollisionKind::ionization) access.creates_particles();
      if (process->kind == CollisionKind::attachment) access.removes_particles();
    }
}

void Collider::prepare(const Context& context) {
  counts_heat_ = false_heat_ && FalseHeat::is_sampled(context.clock());
  // The factor that the highest octave in use stands for; 1 if there is none.
  const auto highest_excess = [&](const Tally& tally) {
    std::size_t octaves = context.total(tally) > 0 ? excess_octaves - 1 : 0;
    while (octaves > 0 && context.total(tally, octaves) == 0) --octaves;
    return std::ldexp(1.0, static_cast<int>(octaves));
  };
  for (Target& target : targets_) {
    if (target.gas->density.is_constant()) continue;
    while (std::ssize(target.densities) < context.workers())
      target.densities.emplace_back(target.gas->density);
    target.density_bound = target.surveyed_density * highest_excess(target.excess);
  }
  if (is_empty() || warned_) return;
  const double excess = highest_excess(too_frequent_);
  warned_ = excess > 1;
  if (warned_)
    context.warn(
        fmt::format("by step {}, some particles of '{}' have a collision rate above {} per step, and at most "
                    "one collision happens in a step, so some are missed; divide time.dt{} by {:.4g}",
                    context.clock().step, species_.name, max_collisions_per_step,
                    species_.every > 1 ? " or the species' 'every'" : "", excess));
}

double Collider::density_at(Target& target, const Instant& instant, std::size_t row) const {
  if (target.densities.empty()) return target.gas->density.value();
  const Chunk& chunk = instant.chunk;
  const Vector3 position = instant.position(row);
  Point point{};
  for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
    point[axis] = scene_.mesh.coordinate(axis, position[axis]);
  const double density = target.densities[chunk.worker](point);
  if (!(density >= 0 && std::isfinite(density)))
    throw RunError(fmt::format("{}: is negative or not finite at {}", target.gas->density.source,
                               describe_position(point, scene_.mesh.geometry())));
  if (density > target.density_bound)
    count_excess(chunk, row, target.excess, density / target.surveyed_density);
  return density;
}

double Collider::meet(const Instant& instant, Encounter& kept, QuickRandom& random) {
  double whole_rate = 0;
  for (Target& target : targets_) {
    Velocity partner{};
    if (target.thermal_speed > 0)
      partner = {target.thermal_speed * random.normal(), target.thermal_speed * random.normal(),
                 target.thermal_speed * random.normal()};
    const double square = square_of(combined(1, kept.own, -1, partner)),
                 energy = target.table.energy_of(square);
    const RateTable::Place place = target.table.locate(energy);
    const double rate = density_at(target, instant, kept.row) * place.area * std::sqrt(square);
    whole_rate += rate;
    if (&target == targets_.data() || random.uniform() * whole_rate < rate)
      kept = {&target, kept.row, kept.own, partner, place, energy};
  }
  return whole_rate;
}

// No trial waits for the outcome of another, so the processor can work on several at once.
[[gnu::flatten]] void Collider::try_particles(const Instant& instant, std::span<const Trial> trials,
                                              QuickRandom& given) {
  const Chunk& chunk = instant.chunk;
  const ReadAxes& velocity = instant.velocity();
  QuickRandom random = given;  // a copy can stay in registers
  std::array<Encounter, chunk_size> encounters;
  std::size_t count = 0;
  const double span = chunk.clock->drift();
  for (const auto& [row, depth] : trials) {
    Encounter& encounter = encounters[count];
    encounter.row = row;
    encounter.own = {velocity[0][row], velocity[1][row], velocity[2][row]};
    const double per_step = meet(instant, encounter, random) * span;
    if (per_step > max_collisions_per_step && !warned_)
      count_excess(chunk, row, too_frequent_, per_step / max_collisions_per_step);
    // The scaled probability is never the larger, but for a particle beyond the tables, which keeps its own.
    const bool is_within = !top_rate_factor_ || -std::expm1(-depth) < *top_rate_factor_ * per_step;
    count += depth < per_step && is_within ? 1 : 0;
  }
  for (const Encounter& encounter : std::span(encounters).first(count)) collide(instant, encounter, random);
  given = random;
}

void Collider::collide(const Instant& instant, const Encounter& encounter, QuickRandom& random) const {
  const Chunk& chunk = instant.chunk;
  const Target& target = *encounter.target;
  const std::size_t row = encounter.row;
  const Velocity& before = encounter.own;
  const std::size_t k = target.table.choose(encounter.place, random.uniform());
  const Process& process = *target.table.processes()[k];
  chunk.tally(target.counts[k], row);

  const Velocity centre = combined(1 - target.gas_share, before, target.gas_share, encounter.partner);
  const auto scattered = [&](double energy) {
    return combined(1, centre, target.gas_share * target.table.speed_of(energy), random.direction());
  };
  const double energy_left = std::max(encounter.energy - process.threshold, 0.0);
  Velocity after{};
  double made = 0;
  switch (process.kind) {
    case CollisionKind::elastic:
      after = scattered(encounter.energy);
      break;
    case CollisionKind::backscatter:
      after = combined(2, centre, -1, before);
      break;
    case CollisionKind::excitation:
      after = scattered(energy_left);
      break;
    case CollisionKind::ionization: {
      const double width = process.opal_width;
      const double ejected = width > 0
                                 ? width * std::tan(random.uniform() * std::atan(energy_left / (2 * width)))
                                 : energy_left / 2;
      after = scattered(energy_left - ejected);
      made = make(instant, row, chunk.species->index, scattered(ejected), random);
      if (process.product) made += make(instant, row, *process.product, encounter.partner, random);
      break;
    }
    case CollisionKind::attachment:
      chunk.remove(row, attached_);
      if (process.product) made = make(instant, row, *process.product, centre, random);
      break;
  }
  instant.set_velocity(row, after);
  if (counts_heat_)
    false_heat_->add(chunk, row, target.gas_share * (process.kind == CollisionKind::backscatter ? 2 : 1));
  chunk.tally(energy_lost_, row, species_.mass * (square_of(before) - square_of(after)) / 2 - made);
}

double Collider::make(const Instant& instant, std::size_t row, std::size_t species, const Velocity& velocity,
                      QuickRandom& random) const {
  const Chunk& chunk = instant.chunk;
  const Newborn particle = instant.product(row, species, velocity);
  const double mean_count = chunk.weight_of(row) / scene_.weight_of(scene_.species[species]);
  const std::uint64_t count = random.rounded(mean_count);
  for (std::uint64_t k = 0; k < count; ++k) chunk.create(particle);
  return count == 0 ? 0
                    : static_cast<double>(count) / mean_count * scene_.species[species].mass *
                          square_of(velocity) / 2;
}

}  // namespace sparsepic
