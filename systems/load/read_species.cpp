#include "systems/load/read_species.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <utility>

#include "engine/api/errors.hpp"
#include "engine/mesh/level_set.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/files/read_snapshot.hpp"
#include "systems/load/shared_positions.hpp"
#include "systems/load/species_start.hpp"
#include "systems/shared/sampling/domain_mean.hpp"
#include "systems/shared/sampling/envelope.hpp"
#include "systems/shared/sampling/open_space.hpp"
#include "systems/shared/units/thermal_speed.hpp"

namespace sparsepic {
namespace {

constexpr std::int64_t max_particles = std::int64_t{1} << 48;

SnapshotRequest snapshot_request(const Options& table, const std::filesystem::path& path,
                                 const std::string& name, double elementary_charge) {
  SnapshotRequest request;
  const std::optional<Value> chosen = table.find("file_species");
  request.choice = {path, chosen ? chosen->text() : name, !chosen, std::nullopt};
  if (const std::optional<Value> iteration = table.find("file_iteration"))
    request.choice.iteration = iteration->integer(0);
  if (const std::optional<Value> charge = table.find("charge"))
    request.charge = charge->real() * elementary_charge;
  if (const std::optional<Value> mass = table.find("mass")) request.mass = mass->real(Range::positive);
  return request;
}

// A snapshot also gives the defaults of the charge and the mass.
void read_file(const Value& file, const Options& table, const Scene& scene, SpeciesSpec& spec) {
  const MeshShape& mesh = scene.mesh;
  for (const char* key : {"density", "number_density", "thermal_speed", "temperature", "drift", "loading"})
    table.ignore(key, "the particles come from a file");
  std::filesystem::path path = scene.folder / file.text();
  const SnapshotRequest request = snapshot_request(table, path, spec.name, scene.elementary_charge());
  if (file.is_faulty()) return;
  try {
    if (is_openpmd_series(path)) {
      SnapshotSpecies found = read_snapshot(request, mesh, SiUnits(scene));
      path = found.file;
      spec.rows = std::make_shared<ParticleRows>(std::move(found.rows));
      spec.charge = found.charge;
      spec.mass = found.mass;
    } else {
      spec.rows = std::make_shared<ParticleRows>(read_particle_file(path, mesh.dimension));
      for (const char* key : {"file_species", "file_iteration"})
        table.ignore(key, "the file is not a snapshot");
    }
  } catch (const InputError& error) {
    file.reject(error.what());
    return;
  }
  // The resolved scene lives in another folder.
  spec.file = std::filesystem::absolute(path).string();
  file.resolve_to(spec.file);
  spec.count = spec.rows->total_count;
  for (const std::string& note : spec.rows->notes) file.warn(note);
}

void read_shape(const Options& table, const Variables& space, SpeciesSpec& spec) {
  const Value density = table.get("density", "1");
  spec.density = density.expression(space, Range::positive);
  if (spec.density.is_constant() && spec.density.value() != 1)
    density.warn(fmt::format(
        "is only a shape, so the number {0} has no effect; {1}", spec.density.value(),
        table.find("mean_density")
            ? "remove it, since mean_density sets the density"
            : fmt::format("for that density, write number_density = {0} or mean_density = {0} in its place",
                          spec.density.value())));
}

// Splits the density itself into a shape and a mean.
void read_number_density(const Value& value, const Options& table, OpenShare& open_share, const Scene& scene,
                         SpeciesSpec& spec) {
  for (const char* key : {"density", "mean_density"})
    if (const std::optional<Value> other = table.find(key))
      other->reject(
          "cannot be given with number_density, which sets both the shape and the mean; remove one");
  const Expression density = value.expression(scene.variables(false), Range::non_negative);
  if (table.find("layout") && !density.is_constant()) {  // its sites give the mean
    spec.density = density;
    return;
  }
  try {
    spec.mean_density = density.is_constant() ? open_share(density.value())
                                              : domain_mean(outside_bodies(density, scene), scene.mesh);
  } catch (const InputError& error) {
    value.reject(error.what());
  }
  if (density.is_constant() || is_switched_off(density)) return;
  if (spec.mean_density == 0 && !is_wholly_hidden(density, outside_bodies(density, scene), scene))
    value.reject("is zero wherever it was sampled; check that the shape lies in the domain, and has a width");
  if (!value.is_faulty()) spec.density = density;
}

VectorExpression read_one_or_three(const Value& value, const Variables& space) {
  VectorExpression components;
  if (!value.is_list()) {
    components.fill(value.expression(space, Range::non_negative));
    return components;
  }
  int axis = 0;
  for (const Value& item : value.list(3, 3)) components[axis++] = item.expression(space, Range::non_negative);
  return components;
}

void read_distribution(const Options& table, const Scene& scene, OpenShare& open_share,
                       const SpeciesSpec* leader, SpeciesSpec& spec, SpeciesStart& start) {
  const Variables space = scene.variables(false);
  if (const std::optional<Value> number_density = table.find("number_density"))
    read_number_density(*number_density, table, open_share, scene, spec);
  else if (table.find("density") || leader == nullptr)
    read_shape(table, space, spec);
  if (const std::optional<Value> temperature = table.find("temperature")) {
    start.temperature = read_one_or_three(*temperature, space);
    if (const std::optional<Value> speed = table.find("thermal_speed"))
      speed->reject("cannot be given with temperature, which sets it; remove one");
  } else {
    spec.thermal_speed = read_one_or_three(table.get("thermal_speed", "0"), space);
  }
  spec.drift = table.vector("drift", space);
  const char* usual = leader != nullptr && leader->quiet ? "'quiet'" : "'random'";
  spec.quiet = table.get("loading", usual).choice({"random", "quiet"}) == "quiet";
}

// `spec` comes with the defaults.
void read_charge_and_mass(const Options& table, const Scene& scene, SpeciesSpec& spec) {
  // No particle has so small a part of a charge. An electron is 5.5e-4 amu, and a grain of sand 1e-5 kg.
  constexpr double least_charge = 1e-6, greatest_kilograms = 1e-4;
  const Value charge = table.get("charge", fmt::format("{}", spec.charge / scene.elementary_charge()));
  const bool is_electron = scene.is_si() && spec.mass == si::electron_mass;
  const Value mass = table.get("mass", is_electron ? "'m_e'" : fmt::format("{}", spec.mass));
  const double charges = charge.real();
  spec.charge = charges * scene.elementary_charge();
  spec.mass = mass.real(Range::positive);
  if (!scene.is_si()) {
    if (std::abs(std::abs(charges) / si::elementary_charge - 1) < 0.01)
      charge.warn(
          "looks like coulombs, but is in elementary charges; for SI, also set units.system = \"si\"");
    return;
  }
  if (charges != 0 && std::abs(charges) < least_charge)
    charge.reject(
        fmt::format("is in elementary charges, even in SI, but {:.4g} looks like coulombs; write {:.4g}",
                    charges, charges / si::elementary_charge));
  if (spec.mass > greatest_kilograms)
    mass.reject(
        fmt::format("is in kilograms in an SI scene, but {0} looks like electron masses or atomic mass "
                    "units; write \"{0}*m_e\" or \"{0}*amu\"",
                    spec.mass));
}

std::uint64_t rounded_count(const Value& cause, double count) {
  if (!(std::round(count) <= max_particles))
    cause.reject(fmt::format("gives {:.3g} particles, which is too many", std::round(count)));
  return cause.is_faulty() ? 0 : static_cast<std::uint64_t>(std::round(count));
}

void read_mean_density(const Options& table, const Scene& scene, OpenShare& open_share, SpeciesSpec& spec) {
  if (spec.rows && spec.rows->total_weight) {
    spec.mean_density = scene.mesh.geometry().mean_density(*spec.rows->total_weight);
    return table.ignore("mean_density", "the file gives the weights");
  }
  if (table.find("number_density")) return;
  if (!table.find("mean_density")) {
    if (table.find("positions")) return;
    if (scene.is_si() && (spec.count > 0 || table.find("weight")))
      table.warn(fmt::format("has no {}mean_density, so it gets 1 particle per cubic metre",
                             spec.rows ? "" : "number_density or "));
  }
  spec.mean_density = open_share(table.get("mean_density", "1").real(Range::non_negative));
}

void read_weight(const Value& weight, const MeshShape& mesh, SpeciesSpec& spec) {
  spec.weight = weight.real(Range::positive);
  const double number = mesh.geometry().total(spec.mean_density);
  spec.count = rounded_count(weight, number / *spec.weight);
  if (spec.count == 0 && number > 0 && !weight.is_faulty())
    weight.warn(fmt::format(
        "is over twice the {:.3g} physical particles in the domain, so the species starts empty", number));
}

void read_places(const Options& table, const Scene& scene, SpeciesSpec& spec, SpeciesStart& start) {
  const Expression whole = std::exchange(spec.density, outside_bodies(spec.density, scene));
  if (is_wholly_hidden(whole, spec.density, scene)) {
    spec.density = Expression(1);
    return table.reject("its density lies wholly inside a body, where no particle can be");
  }
  if (!table.find("layout")) return;
  const CellLayout& layout = start.layout.emplace(table.table("layout"), scene, spec);
  spec.count = layout.particles();
  if (table.find("number_density") && !whole.is_constant()) spec.mean_density = layout.mean();
}

SpeciesSpec read_species(const std::string& name, const Options& table, const Scene& scene,
                         OpenShare& open_share, const SpeciesSpec* leader, SpeciesStart& start) {
  SpeciesSpec spec;
  spec.name = name;
  spec.charge = -scene.elementary_charge();
  spec.mass = scene.is_si() ? si::electron_mass : 1;
  for (const char* key : {"charge", "mass"}) table.find(key);  // takes its place in the resolved scene

  const std::optional<Value> per_cell = table.find("particles_per_cell");
  const std::optional<Value> count = table.find("particles");
  const std::optional<Value> weight = table.find("weight");
  const std::optional<Value> file = table.find("file");
  const std::optional<Value> positions = table.find("positions");
  const std::optional<Value> layout = table.find("layout");
  const int amounts =
      (per_cell ? 1 : 0) + (count ? 1 : 0) + (weight ? 1 : 0) + (file ? 1 : 0) + (layout ? 1 : 0);
  if (amounts > 1 || (amounts == 0 && !positions))
    table.reject(
        "needs exactly one of 'particles_per_cell', 'particles', 'weight' and 'file', or a 'layout'");
  if ((file || layout) && positions)
    positions->reject(fmt::format("cannot be given with {}, which holds the positions; remove one",
                                  file ? "file" : "layout"));
  if (count) spec.count = count->integer(0, max_particles);
  if (per_cell)
    spec.count = rounded_count(
        *per_cell, per_cell->real(Range::non_negative) * static_cast<double>(sparse_nodes(scene.mesh)));
  if (file)
    read_file(*file, table, scene, spec);
  else
    read_distribution(table, scene, open_share, leader, spec, start);

  read_charge_and_mass(table, scene, spec);
  for (int axis = 0; axis < 3; ++axis)
    if (const Expression& temperature = start.temperature[axis];
        temperature.is_constant() && !temperature.is_zero()) {
      spec.thermal_speed[axis] = Expression(thermal_speed_of(scene, temperature.value(), spec.mass));
      spec.thermal_speed[axis].source = temperature.source;
    }
  read_places(table, scene, spec, start);
  read_mean_density(table, scene, open_share, spec);
  if (weight && positions && !table.find("mean_density") && !table.find("number_density"))
    spec.weight = weight->real(Range::positive);
  else if (weight)
    read_weight(*weight, scene.mesh, spec);
  if (const std::optional<Value> every = table.find("every")) {
    spec.every = every->integer(1, 1'000'000);
    if (scene.steps > 0 && spec.every > scene.steps)
      every->warn("is more than the run's steps, so the species is pushed once at most");
  }
  for (const Expression& speed : spec.thermal_speed)
    if (scene.is_si() && speed.is_constant() && speed.value() > si::speed_of_light / 4) {
      table.warn(
          fmt::format("has a thermal speed of {:.2g} times that of light, but the push is not relativistic; "
                      "a temperature is in eV, not in kelvin",
                      speed.value() / si::speed_of_light));
      break;
    }
  if (leader != nullptr && !file) follow_leader(table, *leader, scene.mesh, spec);
  return spec;
}

}  // namespace

void read_all_species(const Options& root, Scene& scene) {
  const Options species = root.table("species");
  const std::vector<std::string> names = species.keys();
  if (names.empty()) species.reject("a scene needs a species, as [species.electrons]");
  const std::vector<std::optional<std::size_t>> leaders = read_leaders(species);
  SpeciesStarts& starts = scene.add<SpeciesStarts>() = SpeciesStarts(names.size());
  scene.species.resize(names.size());
  // The scene's mean densities are those of the space outside the bodies, but a spec's is the whole domain's.
  OpenShare open_share(scene);
  std::vector<bool> is_read(names.size());
  const std::function<void(std::size_t)> read = [&](std::size_t s) {
    if (is_read[s]) return;
    is_read[s] = true;
    if (!species.required(names[s]).is_table())
      species.required(names[s]).reject("belongs under a named species, as [species.electrons]");
    const SpeciesSpec* leader = nullptr;
    if (const std::optional<std::size_t> named = leaders[s]) {
      read(*named);
      leader = &scene.species[*named];
      starts[s].leader = starts[*named].leader.value_or(*named);
    }
    scene.species[s] = read_species(names[s], species.table(names[s]), scene, open_share, leader, starts[s]);
    if (scene.species[s].every > 1) scene.features |= with_subcycling;
  };
  for (std::size_t s = 0; s < names.size(); ++s) read(s);
}

}  // namespace sparsepic
