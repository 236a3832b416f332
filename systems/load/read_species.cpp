#include "systems/load/read_species.hpp"

#include <fmt/core.h>

#include <cmath>

#include "engine/api/errors.hpp"
#include "engine/mesh/level_set.hpp"
#include "systems/load/files/particle_file.hpp"
#include "systems/load/files/read_snapshot.hpp"
#include "systems/sampling/domain_mean.hpp"

namespace sparsepic {
namespace {

constexpr std::int64_t max_particles = std::int64_t{1} << 48;

SnapshotRequest snapshot_request(const Options& table, const std::filesystem::path& path,
                                 const std::string& name) {
  SnapshotRequest request;
  const std::optional<Value> chosen = table.find("file_species");
  request.choice = {path, chosen ? chosen->text() : name, !chosen, std::nullopt};
  if (const std::optional<Value> iteration = table.find("file_iteration"))
    request.choice.iteration = iteration->integer(0);
  if (const std::optional<Value> charge = table.find("charge")) request.charge = charge->real();
  if (const std::optional<Value> mass = table.find("mass")) request.mass = mass->real(Range::positive);
  return request;
}

// A snapshot also gives the defaults of the charge and the mass.
void read_file(const Value& file, const Options& table, const MeshShape& mesh, const SiUnits& units,
               const std::filesystem::path& folder, SpeciesSpec& spec) {
  for (const char* key : {"density", "number_density", "thermal_speed", "drift", "loading"})
    table.ignore(key, "the particles come from a file");
  std::filesystem::path path = folder / file.text();
  const SnapshotRequest request = snapshot_request(table, path, spec.name);
  if (file.is_faulty()) return;
  try {
    if (is_openpmd_series(path)) {
      SnapshotSpecies found = read_snapshot(request, mesh, units);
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
void read_number_density(const Value& value, const Options& table, const Variables& space,
                         const MeshShape& mesh, SpeciesSpec& spec) {
  for (const char* key : {"density", "mean_density"})
    if (const std::optional<Value> other = table.find(key))
      other->reject(
          "cannot be given with number_density, which sets both the shape and the mean; remove one");
  const Expression density = value.expression(space, Range::non_negative);
  try {
    spec.mean_density = domain_mean(density, mesh);
  } catch (const InputError& error) {
    value.reject(error.what());
  }
  if (density.is_constant()) return;
  if (spec.mean_density == 0)
    value.reject(
        "is zero wherever it was sampled; a shape must be wider than 1/1000 of the domain, or 1/100 in 3D");
  if (!value.is_faulty()) spec.density = density;
}

void read_distribution(const Options& table, const MeshShape& mesh, SpeciesSpec& spec) {
  const Variables space{true, mesh.dimension > 1, mesh.dimension > 2, false};
  if (const std::optional<Value> number_density = table.find("number_density"))
    read_number_density(*number_density, table, space, mesh, spec);
  else
    read_shape(table, space, spec);
  const Value thermal_speed = table.get("thermal_speed", "0");
  if (thermal_speed.is_list()) {
    int axis = 0;
    for (const Value& value : thermal_speed.list(3, 3))
      spec.thermal_speed[axis++] = value.expression(space, Range::non_negative);
  } else {
    spec.thermal_speed.fill(thermal_speed.expression(space, Range::non_negative));
  }
  spec.drift = table.vector("drift", space);
  spec.quiet = table.get("loading", "'random'").choice({"random", "quiet"}) == "quiet";
}

SpeciesSpec read_species(const std::string& name, const Options& table, const MeshShape& mesh,
                         const SiUnits& units, const std::filesystem::path& folder) {
  SpeciesSpec spec;
  spec.name = name;
  for (const char* key : {"charge", "mass"}) table.find(key);  // takes its place in the resolved scene

  const std::optional<Value> per_cell = table.find("particles_per_cell");
  const std::optional<Value> count = table.find("particles");
  const std::optional<Value> file = table.find("file");
  if ((per_cell ? 1 : 0) + (count ? 1 : 0) + (file ? 1 : 0) != 1)
    table.reject("needs exactly one of 'particles_per_cell', 'particles' and 'file'");
  if (count) spec.count = count->integer(0, max_particles);
  if (per_cell) {
    const double total =
        std::round(per_cell->real(Range::non_negative) * static_cast<double>(sparse_nodes(mesh)));
    if (total > max_particles)
      per_cell->reject(fmt::format("gives {:.3g} particles, which is too many", total));
    spec.count = per_cell->is_faulty() ? 0 : static_cast<std::uint64_t>(total);
  }
  if (file)
    read_file(*file, table, mesh, units, folder, spec);
  else
    read_distribution(table, mesh, spec);

  spec.charge = table.get("charge", fmt::format("{}", spec.charge)).real();
  spec.mass = table.get("mass", fmt::format("{}", spec.mass)).real(Range::positive);
  if (spec.rows && spec.rows->total_weight) {
    table.ignore("mean_density", "the file gives the weights");
    spec.mean_density = *spec.rows->total_weight / mesh.volume();
  } else if (!table.find("number_density")) {
    spec.mean_density = table.get("mean_density", "1").real(Range::non_negative);
  }
  return spec;
}

}  // namespace

void read_all_species(const Options& root, Scene& scene) {
  const Options species = root.table("species");
  const SiUnits units(scene.units, scene.mesh.dimension);
  if (species.keys().empty()) species.reject("a scene needs a species, as [species.electrons]");
  for (const std::string& name : species.keys()) {
    if (!species.required(name).is_table())
      species.required(name).reject("belongs under a named species, as [species.electrons]");
    scene.species.push_back(read_species(name, species.table(name), scene.mesh, units, scene.folder));
  }
}

}  // namespace sparsepic
