#include <algorithm>

#include "systems/numerics/spline_sum.hpp"
#include "systems/output/snapshots/records.hpp"

namespace sparsepic {
namespace {

struct MeshWriter {
  const Mesh& mesh;
  const SiUnits& si;
  Levels levels;

  void describe(const Hdf5& record, const SiUnit& unit) const {
    std::vector<std::string> labels;
    std::vector<double> spacing;
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      labels.push_back(axis_letter(axis));
      spacing.push_back(mesh.length[axis] / (1 << levels[axis]));
    }
    record.set("unitDimension", unit.dimension);
    record.set("timeOffset", 0.0);
    record.set("geometry", "cartesian");
    record.set("dataOrder", "C");
    record.set("axisLabels", labels);
    record.set("gridSpacing", spacing);
    record.set("gridGlobalOffset",
               std::vector<double>(mesh.origin.begin(), mesh.origin.begin() + mesh.dimension));
    record.set("gridUnitSI", si.length.factor);
  }

  Hdf5 add_component(const Hdf5& parent, const std::string& name, const SplineSum& sum,
                     const SiUnit& unit) const {
    const Extent points = sum.points(levels);
    const std::size_t side = points[0], slice = points[1] * points[2];
    Hdf5 dataset = parent.add_dataset<double>(
        name, std::vector<std::uint64_t>(points.begin(), points.begin() + mesh.dimension));
    dataset.set("unitSI", unit.factor);
    dataset.set("position", std::vector<double>(mesh.dimension));
    const std::size_t slices = std::clamp<std::size_t>(slab_values / slice, 1, side);
    std::vector<double> slab(slices * slice);
    for (std::size_t x = 0; x < side; x += slices) {
      slab.resize(std::min(slices, side - x) * slice);
      sum.sample(levels, x, slab);
      dataset.write<double>(x, slab);
    }
    return dataset;
  }
};

}  // namespace

void write_meshes(const Hdf5& meshes, const Context& context, const SiUnits& si, const Levels& levels,
                  Density& density) {
  const MeshWriter writer{context.mesh(), si, levels};
  density.update(context);
  writer.describe(writer.add_component(meshes, "rho", density.splines(), si.charge_density),
                  si.charge_density);
  writer.describe(writer.add_component(meshes, "phi", potential_sum(context), si.potential), si.potential);
  const Hdf5 field = meshes.add_group("E");
  writer.describe(field, si.field);
  for (int axis = 0; axis < context.mesh().dimension; ++axis)
    writer.add_component(field, axis_letter(axis), field_sum(context, axis), si.field);
}

}  // namespace sparsepic
