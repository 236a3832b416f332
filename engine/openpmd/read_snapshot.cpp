#include "engine/openpmd/read_snapshot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "engine/errors.hpp"
#include "engine/machine.hpp"
#include "engine/openpmd/group_name.hpp"
#include "engine/openpmd/hdf5.hpp"
#include "engine/ranks.hpp"

namespace sparsepic {
namespace {

class SnapshotReader {
 public:
  SnapshotReader(const std::filesystem::path& path, const std::string& species, bool any_if_alone)
      : file_(path.string()), species_(find_species(Hdf5::open(path), species, any_if_alone)) {}

  SnapshotSpecies read(const MeshShape& mesh) {
    SnapshotSpecies result{{}, constant("charge"), constant("mass")};
    if (result.mass <= 0) refuse("its mass is not positive");
    if (species_["position"].has("z") != (mesh.dimension == 3))
      refuse(fmt::format("it is {}D, but the scene is {}D", 5 - mesh.dimension, mesh.dimension));

    ParticleRows& rows = result.rows;
    total_ = rows.total_count = species_["position/x"].length();
    const ranks::Share share = ranks::share(total_);
    rows.count = share.count;
    require_memory(16.0 * (mesh.dimension + 4) * static_cast<double>(rows.count));
    for (int axis = 0; axis < 3; ++axis) {
      const std::string letter(1, "xyz"[axis]);
      rows.velocity[axis] = values("momentum/" + letter, share);
      for (double& velocity : rows.velocity[axis]) velocity /= result.mass;
      if (axis >= mesh.dimension) continue;
      rows.position[axis] = values("position/" + letter, share);
      const double offset = constant("positionOffset/" + letter);
      for (double& position : rows.position[axis]) position += offset;
      const double side = species_["particlePatches/extent/" + letter].read(0, 1)[0];
      if (std::abs(side - mesh.length[axis]) > 1e-12 * side)
        rows.notes.push_back(fmt::format("{}: its box is {} long in {}, but the scene's is {}", file_, side,
                                         letter, mesh.length[axis]));
    }
    rows.velocity_time =
        species_["momentum"].number("timeOffset") - species_["position"].number("timeOffset");
    if (!std::isfinite(rows.velocity_time)) refuse("its timeOffset is not finite");
    read_weights(rows, share);
    note_other_records(rows);
    return result;
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const { throw InputError(file_ + ": " + reason); }

  Hdf5 find_species(const Hdf5& root, const std::string& species, bool any_if_alone) const {
    if (!root.has_attribute("software") || root.text("software") != "sparsepic")
      refuse("this HDF5 file is not a sparsepic snapshot; export its particles as a text table");
    if (!root.has_attribute("particlesPath"))
      refuse("this snapshot has no particles; they are written when output.particles_every is set");
    const std::vector<std::string> steps = root["data"].names();
    if (steps.size() != 1) refuse(fmt::format("it holds {} steps, not one", steps.size()));
    const Hdf5 all = root["data/" + steps[0] + "/particles"];
    const std::vector<std::string> names = all.names();
    if (std::find(names.begin(), names.end(), species) != names.end()) return all[species];
    if (all.has(group_name(species))) return all[group_name(species)];
    if (!any_if_alone || names.size() != 1)
      refuse(fmt::format("it has no species '{}'; set file_species to one of: {}", species,
                         fmt::join(names, ", ")));
    return all[names[0]];
  }

  double constant(const std::string& component) const {
    const double value = species_[component].number("value");
    if (!std::isfinite(value)) refuse(fmt::format("its {} is not finite", component));
    return value;
  }

  std::vector<double> values(const std::string& component, ranks::Share share) const {
    const Hdf5 dataset = species_[component];
    if (dataset.length() != total_)
      refuse(fmt::format("{} has {} values, but position/x has {}", component, dataset.length(), total_));
    std::vector<double> found = dataset.read(share.first, share.count);
    for (std::size_t i = 0; i < found.size(); ++i)
      if (!std::isfinite(found[i])) refuse(fmt::format("{}[{}] is not finite", component, share.first + i));
    return found;
  }

  void read_weights(ParticleRows& rows, ranks::Share share) const {
    const auto weight = [&](double value) {
      if (value < 0) refuse("a weighting is negative");
      return value;
    };
    rows.has_weights = species_["weighting"].is_dataset();
    if (!rows.has_weights) {
      rows.total_weight = weight(constant("weighting")) * static_cast<double>(total_);
      return;
    }
    rows.weight = values("weighting", share);
    constexpr std::uint64_t piece = 1 << 20;
    double sum = 0;
    for (std::uint64_t first = 0; first < total_; first += piece)
      for (const double value : values("weighting", {first, std::min(piece, total_ - first)}))
        sum += weight(value);
    rows.total_weight = sum;
  }

  void note_other_records(ParticleRows& rows) const {
    const std::set<std::string> known{"position", "positionOffset", "momentum", "weighting",
                                      "charge",   "mass",           "id",       "particlePatches"};
    for (const std::string& record : species_.names())
      if (!known.contains(record))
        rows.notes.push_back(fmt::format("{}: ignored the record '{}'", file_, record));
  }

  std::string file_;
  Hdf5 species_;
  std::uint64_t total_ = 0;
};

}  // namespace

SnapshotSpecies read_snapshot(const std::filesystem::path& path, const std::string& species,
                              bool any_if_alone, const MeshShape& mesh) {
  try {
    return SnapshotReader(path, species, any_if_alone).read(mesh);
  } catch (const RunError& error) {
    throw InputError(error.what());
  }
}

}  // namespace sparsepic
