// A scene, checked and with its defaults filled in.
#pragma once

#include <any>
#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <typeindex>
#include <vector>

#include "components/mesh.hpp"
#include "components/physical_constants.hpp"
#include "engine/api/expression.hpp"

namespace sparsepic {

class Value;
struct ParticleRows;

using VectorExpression = std::array<Expression, 3>;

inline bool is_constant(const VectorExpression& vector) {
  return vector[0].is_constant() && vector[1].is_constant() && vector[2].is_constant();
}

struct SpeciesSpec {
  std::string name;
  double charge = -1;
  double mass = 1;
  std::uint64_t count = 0;
  double mean_density = 1;

  std::string file;                    // in place of the expressions that follow
  std::shared_ptr<ParticleRows> rows;  // this rank's share of the file; emptied by loading
  Expression density{1};
  VectorExpression thermal_speed, drift;
  bool quiet = false;
  std::int64_t every = 1;        // steps from one push to the next
  std::optional<double> weight;  // of each macro-particle, where the scene gives it in place of a count
};

struct OutputSpec {
  static constexpr std::size_t max_modes = 1024;

  std::int64_t history_every = 1;
  std::int64_t fields_every = 0;
  std::int64_t particles_every = 0;
  std::uint64_t particles_stride = 1;
  std::int64_t pictures_every = 0;
  std::int64_t checkpoint_every = 0;
  std::vector<std::array<int, 3>> modes;
  std::optional<bool> species;  // whether the history has columns for each
  Levels levels{1, 1, 0};       // of the points at which fields are written
  int level = 1;                // of a square picture
};

// The electrons whose Debye length and plasma frequency are the units.
struct Units {
  double density = 1;      // per cubic metre
  double temperature = 1;  // in electronvolts
};

// What a scene can have that a system may not expect. They combine with |. The list is closed: anything newer
// is a SceneCapability.
enum Feature : unsigned {
  with_walls = 1,
  with_si_units = 2,
  with_any_levels = 4,  // a level per axis, or a list of grids
  with_one_dimension = 8,
  with_origin = 16,
  with_births = 32,  // particles are created or removed
  with_collisions = 64,
  with_devices = 127,      // all of the above
  with_subcycling = 128,   // a species is pushed only once in several steps
  with_auto_grids = 256,   // the grids change during a run, and each time every system is installed anew
  with_slope_field = 512,  // sgct or full has no `field` on its nodes, only a potential
};

// The engine fills in the seed, the mesh and the times. The systems' readers fill in the rest.
struct Scene {
  std::filesystem::path folder;  // of the scene file, where relative paths start
  std::uint64_t seed = 1;
  MeshShape mesh;  // with_auto_grids, these are the least grids, and Setup::mesh has those in use
  std::vector<Levels> leaves;
  double dt = 1;
  std::int64_t steps = 0;
  VectorExpression electric, magnetic;  // external
  std::vector<SpeciesSpec> species;
  OutputSpec output;
  std::optional<Units> units;  // of a scene in plasma units
  unsigned features = 0;

  bool has_slow_species() const { return (features & with_subcycling) != 0; }
  bool is_si() const { return (features & with_si_units) != 0; }
  // A scene file's charges are multiples of this, and so are its temperatures and energies, which are in eV.
  double elementary_charge() const { return is_si() ? si::elementary_charge : 1; }

  // What a reader has found for systems to use, under its type, so that a new table needs no new member here.
  template <class T>
  T& add() {
    return parts[typeid(T)].template emplace<T>();
  }
  // Null if the scene has none.
  template <class T>
  const T* find() const {
    const auto found = parts.find(typeid(T));
    return found == parts.end() ? nullptr : std::any_cast<T>(&found->second);
  }
  // Older names, which plug-ins may use. Elsewhere a part is always that of a component.
  std::map<std::type_index, std::any> parts;
  template <class T>
  T& add_part() {
    return add<T>();
  }
  template <class T>
  const T* part() const {
    return find<T>();
  }

  // The variables that an expression of place, and perhaps of time, may use.
  Variables variables(bool with_time) const {
    return {true, mesh.dimension > 1, mesh.dimension > 2, with_time};
  }
  // Of each of a species' macro-particles, or their mean; 0 if the scene does not give it.
  double weight_of(const SpeciesSpec& spec) const {
    return spec.weight.value_or(
        spec.count > 0 ? mesh.geometry().total(spec.mean_density) / static_cast<double>(spec.count) : 0);
  }
  // Reads the name of a species, and returns its index.
  std::size_t species_named(const Value& name) const;
  // The same, for one that is to be created, and so must have a weight.
  std::size_t species_to_create(const Value& name) const;
  // At the start.
  std::uint64_t particles() const {
    std::uint64_t total = 0;
    for (const SpeciesSpec& spec : species) total += spec.count;
    return total;
  }
  // An output is due at each multiple of its interval, and at the last step.
  bool is_due(std::int64_t every, std::int64_t step) const {
    return every > 0 && (step % every == 0 || step == steps);
  }
};

inline const std::vector<std::string> method_names{"sgct", "hsg", "full"};
inline const std::string& name_of(Method method) { return method_names[static_cast<int>(method)]; }

}  // namespace sparsepic
