#include <algorithm>

#include "engine/api/parallel.hpp"
#include "engine/io/group_name.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/output/snapshots/centring.hpp"
#include "systems/output/snapshots/records.hpp"
#include "systems/output/snapshots/thinning.hpp"

namespace sparsepic {
namespace {

class SpeciesWriter {
 public:
  SpeciesWriter(const Hdf5& particles, const Context& context, const SpeciesInfo& species,
                std::uint64_t stride)
      : context_(context),
        species_(species),
        stride_(stride),
        rows_(kept_rows(context.ids(species).first(species.count), stride)),
        total_(static_cast<std::uint64_t>(ranks::sum(static_cast<double>(rows_.size())))),
        group_(particles.add_group(group_name(species.name))) {}

  // In the scene's coordinates. It is a vector in 1D too.
  void add_positions(const SiUnit& unit) const {
    const Mesh& mesh = context_.mesh();
    const Hdf5 record = group_.add_group("position");
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      std::vector<double> values = kept(context_.read(species_, components::position, axis), 1.0);
      for (double& value : values) value = mesh.coordinate(axis, value);
      add_values(record, axis_name(axis), values, unit);
    }
    describe(record, unit, 0);
  }

  // One axis makes a scalar record.
  void add_record(const std::string& name, const Column& column, int axes, const SiUnit& unit, double factor,
                  double time_offset = 0, double weighting_power = 0) const {
    const auto add = [&](const Hdf5& parent, const std::string& label, int axis) {
      return add_values(parent, label, kept(context_.read(species_, column, axis), factor), unit);
    };
    const Hdf5 record = column.axes == 1 ? add(group_, name, 0) : group_.add_group(name);
    for (int axis = 0; column.axes > 1 && axis < axes; ++axis) add(record, axis_name(axis), axis);
    describe(record, unit, weighting_power, time_offset);
  }

  void add_centred_momenta(const Scene& scene, const SiUnit& unit) const {
    const Hdf5 record = group_.add_group("momentum");
    int axis = 0;
    for (std::vector<double>& values : centred_velocities(scene, context_, species_, rows_)) {
      for (double& value : values) value *= species_.mass;
      add_values(record, axis_name(axis++), values, unit);
    }
    describe(record, unit, 1);
  }

  void add_constants(const SiUnits& si) const {
    describe(add_constant(group_, "charge", species_.charge, si.charge), si.charge, 1);
    describe(add_constant(group_, "mass", species_.mass, si.mass), si.mass, 1);
    const Hdf5 offset = group_.add_group("positionOffset");
    describe(offset, si.length, 0);
    for (int axis = 0; axis < context_.mesh().dimension; ++axis)
      add_constant(offset, axis_name(axis), 0, si.length);
  }

  void add_ids(const SiUnit& unit) const {
    describe(add_values(group_, "id", kept(context_.ids(species_), std::uint64_t{1}), unit), unit, 0);
  }

  // The particles that thinning keeps stand for all of them.
  void add_weights(const SiUnit& unit) const {
    std::vector<double> weights = kept(context_.read(species_, components::weight), species_.weight_scale);
    double sum = 0;
    for (const double weight : weights) sum += weight;
    sum = ranks::sum(sum);
    if (stride_ > 1)
      for (double& weight : weights) weight *= species_.total_weight / sum;
    const double even = species_.total_weight / static_cast<double>(std::max<std::uint64_t>(total_, 1));
    const Hdf5 record = sum > 0 ? add_values(group_, "weighting", weights, unit)
                                : add_constant(group_, "weighting", even, unit);
    describe(record, unit, 1, 0, 1);
  }

  // One patch: the whole domain.
  void add_patches(const SiUnit& length) const {
    const Hdf5 patches = group_.add_group("particlePatches");
    const auto add_single = [](const Hdf5& parent, const std::string& name, auto value, double unit) {
      const Hdf5 dataset = parent.add_dataset<decltype(value)>(name, {1});
      dataset.write<decltype(value)>(0, {&value, 1});
      dataset.set("unitSI", unit);
    };
    add_single(patches, "numParticles", total_, 1);
    add_single(patches, "numParticlesOffset", std::uint64_t{0}, 1);
    const Hdf5 offset = patches.add_group("offset"), extent = patches.add_group("extent");
    offset.set("unitDimension", length.dimension);
    extent.set("unitDimension", length.dimension);
    for (int axis = 0; axis < context_.mesh().dimension; ++axis) {
      add_single(offset, axis_name(axis), context_.mesh().origin[axis], length.factor);
      add_single(extent, axis_name(axis), context_.mesh().length[axis], length.factor);
    }
  }

 private:
  std::string axis_name(int axis) const { return context_.mesh().geometry().axis_name(axis); }

  template <class T>
  std::vector<T> kept(std::span<const T> column, T factor) const {
    std::vector<T> values(column.empty() ? 0 : rows_.size());
    parallel_each(values.size(), 10,
                  [&](std::size_t place) { values[place] = factor * column[rows_[place]]; });
    return values;
  }

  template <class T>
  Hdf5 add_values(const Hdf5& parent, const std::string& name, const std::vector<T>& own,
                  const SiUnit& unit) const {
    Hdf5 dataset = parent.add_dataset<T>(name, {total_});
    dataset.set("unitSI", unit.factor);
    std::uint64_t written = 0;
    ranks::collect(std::as_bytes(std::span(own)), [&](std::span<const std::byte> piece, bool /*ends*/) {
      dataset.write<T>(written, {reinterpret_cast<const T*>(piece.data()), piece.size() / sizeof(T)});
      written += piece.size() / sizeof(T);
    });
    return dataset;
  }

  Hdf5 add_constant(const Hdf5& parent, const std::string& name, double value, const SiUnit& unit) const {
    Hdf5 component = parent.add_group(name);
    component.set("value", value);
    component.set("shape", std::vector<std::uint64_t>{total_});
    component.set("unitSI", unit.factor);
    return component;
  }

  static void describe(const Hdf5& record, const SiUnit& unit, double weighting_power, double time_offset = 0,
                       std::uint32_t macro_weighted = 0) {
    record.set("unitDimension", unit.dimension);
    record.set("timeOffset", time_offset);
    record.set("weightingPower", weighting_power);
    record.set("macroWeighted", macro_weighted);
  }

  const Context& context_;
  const SpeciesInfo& species_;
  std::uint64_t stride_;
  std::vector<std::size_t> rows_;
  std::uint64_t total_;  // over all ranks
  Hdf5 group_;
};

}  // namespace

void write_species(const Hdf5& particles, const Scene& scene, const Context& context, const SiUnits& si,
                   const SpeciesInfo& species, const std::vector<Column>& added) {
  const SpeciesWriter writer(particles, context, species, scene.output.particles_stride);
  writer.add_positions(si.length);
  if (scene.find<CentredMomenta>() != nullptr)
    writer.add_centred_momenta(scene, si.momentum);
  else
    writer.add_record("momentum", components::velocity, 3, si.momentum, species.mass,
                      -context.clock().dt * static_cast<double>(species.every) / 2, 1);
  for (const Column& column : added)
    writer.add_record(std::string(column.name), column, column.axes, si.number, 1);
  writer.add_weights(si.weight);
  writer.add_ids(si.number);
  writer.add_constants(si);
  writer.add_patches(si.length);
}

}  // namespace sparsepic
