#include <fmt/core.h>

#include <cmath>

#include "engine/errors.hpp"
#include "engine/input/particle_file.hpp"
#include "engine/openpmd/hdf5.hpp"
#include "engine/openpmd/read_snapshot.hpp"
#include "engine/scene/read_scene.hpp"

namespace sparsepic {
namespace {

constexpr std::int64_t max_particles = std::int64_t{1} << 48;

// A snapshot also gives the defaults of the charge and the mass.
void read_file(const Value& file, const Options& table, const MeshShape& mesh,
               const std::filesystem::path& folder, SpeciesSpec& spec) {
  for (const char* key : {"density", "thermal_speed", "drift", "loading"})
    table.ignore(key, "the particles come from a file");
  const std::filesystem::path path = folder / file.text();
  const std::optional<Value> chosen = table.find("file_species");
  if (file.is_faulty()) return;
  try {
    if (Hdf5::is_hdf5(path)) {
      SnapshotSpecies found = read_snapshot(path, chosen ? chosen->text() : spec.name, !chosen, mesh);
      spec.rows = std::make_shared<ParticleRows>(std::move(found.rows));
      spec.charge = found.charge;
      spec.mass = found.mass;
    } else {
      spec.rows = std::make_shared<ParticleRows>(read_particle_file(path, mesh.dimension));
      table.ignore("file_species", "the file is not a snapshot");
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

void read_distribution(const Options& table, const MeshShape& mesh, SpeciesSpec& spec) {
  const Variables space{true, true, mesh.dimension == 3, false};
  spec.density = table.get("density", "1").expression(space, Range::positive);
  const Value thermal_speed = table.get("thermal_speed", "0");
  if (thermal_speed.is_list()) {
    int axis = 0;
    for (const Value& value : thermal_speed.list(3, 3))
      spec.thermal_speed[axis++] = value.expression(space, Range::non_negative);
  } else {
    spec.thermal_speed.fill(thermal_speed.expression(space, Range::non_negative));
  }
  spec.drift = read_vector(table, "drift", space);
  spec.quiet = table.get("loading", "'random'").choice({"random", "quiet"}) == "quiet";
}

}  // namespace

SpeciesSpec read_species(const std::string& name, const Options& table, const MeshShape& mesh,
                         const std::filesystem::path& folder) {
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
    read_file(*file, table, mesh, folder, spec);
  else
    read_distribution(table, mesh, spec);

  spec.charge = table.get("charge", fmt::format("{}", spec.charge)).real();
  spec.mass = table.get("mass", fmt::format("{}", spec.mass)).real(Range::positive);
  if (spec.rows && spec.rows->total_weight)
    table.ignore("mean_density", "the file gives the weights");
  else
    spec.mean_density = table.get("mean_density", "1").real(Range::non_negative);
  return spec;
}

}  // namespace sparsepic
