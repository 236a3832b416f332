#include <algorithm>

#include "engine/io/group_name.hpp"
#include "systems/output/snapshots/records.hpp"
#include "systems/shared/conductors/conductors.hpp"
#include "systems/shared/splines/spline_sum.hpp"
#include "systems/shared/surfaces/solids.hpp"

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
      labels.push_back(mesh.geometry().axis_name(axis));
      spacing.push_back(mesh.along(axis, levels[axis]).width());
    }
    record.set("unitDimension", unit.dimension);
    record.set("timeOffset", 0.0);
    record.set("geometry", mesh.geometry().name());
    record.set("dataOrder", "C");
    record.set("axisLabels", labels);
    record.set("gridSpacing", spacing);
    record.set("gridGlobalOffset",
               std::vector<double>(mesh.origin.begin(), mesh.origin.begin() + mesh.dimension));
    record.set("gridUnitSI", si.length.factor);
  }

  // `sample` fills whole slices, from the one that it is given.
  Hdf5 add_component(const Hdf5& parent, const std::string& name, const SiUnit& unit,
                     const std::function<void(std::size_t, std::span<double>)>& sample) const {
    const Extent points = SplineSum::on(mesh).points(levels);
    const std::size_t side = points[0], slice = stride_along(points, 0);
    Hdf5 dataset = parent.add_dataset<double>(
        name, std::vector<std::uint64_t>(points.begin(), points.begin() + mesh.dimension));
    dataset.set("unitSI", unit.factor);
    dataset.set("position", std::vector<double>(mesh.dimension));
    const std::size_t slices = std::clamp<std::size_t>(slab_values / slice, 1, side);
    std::vector<double> slab(slices * slice);
    for (std::size_t x = 0; x < side; x += slices) {
      slab.resize(std::min(slices, side - x) * slice);
      sample(x, slab);
      dataset.write<double>(x, slab);
    }
    return dataset;
  }

  Hdf5 add_component(const Hdf5& parent, const std::string& name, const SplineSum& sum,
                     const SiUnit& unit) const {
    return add_component(parent, name, unit,
                         [&](std::size_t x, std::span<double> slab) { sum.sample(levels, x, slab); });
  }

  void add_species(const Hdf5& meshes, const SpeciesMeans& means) const {
    const std::string name = group_name(means.spec.name);
    const auto moments = [&](std::size_t x, std::size_t size) {
      return [this, x, size](const SplineSum& sum) {
        std::vector<double> values(size);
        sum.sample(levels, x, values);
        return values;
      };
    };
    const Extent points = SplineSum::on(mesh).points(levels);
    const std::size_t slice = stride_along(points, 0);
    DensityFloor floor(points);
    describe(add_component(meshes, name + "_density", si.number_density,
                           [&](std::size_t x, std::span<double> slab) {
                             means.density().sample(levels, x, slab);
                             floor.include(x * slice, slab);
                           }),
             si.number_density);
    const Hdf5 velocity = meshes.add_group(name + "_velocity");
    describe(velocity, si.velocity);
    for (int axis = 0; axis < 3; ++axis)
      add_component(
          velocity, mesh.geometry().axis_name(axis), si.velocity, [&](std::size_t x, std::span<double> slab) {
            std::ranges::copy(means.velocity(axis, moments(x, slab.size()), floor.at(x * slice, slab.size())),
                              slab.begin());
          });
    describe(add_component(meshes, name + "_temperature", si.temperature,
                           [&](std::size_t x, std::span<double> slab) {
                             std::ranges::copy(
                                 means.temperature(moments(x, slab.size()), floor.at(x * slice, slab.size())),
                                 slab.begin());
                           }),
             si.temperature);
  }
};

Place place_of(const DomainGeometry& grid, const Extent& point) {
  Place place{};
  for (int axis = 0; axis < grid.dimension; ++axis)
    place[axis] = grid.axes[axis].coordinate(static_cast<double>(point[axis]));
  return place;
}

// The splines carry the plasma's values on into a conductor. A snapshot shows the conductor's own instead.
Hdf5 add_with_conductors(const MeshWriter& writer, const Surfaces* surfaces, const Hdf5& parent,
                         const std::string& name, const SplineSum& sum, const SiUnit& unit,
                         const std::function<double(int surface)>& inside) {
  if (surfaces == nullptr || !surfaces->any(&Surface::is_body))
    return writer.add_component(parent, name, sum, unit);
  const DomainGeometry grid = writer.mesh.geometry(writer.levels);
  const Extent points = sum.points(writer.levels);
  Solids solids(*surfaces, writer.mesh);
  return writer.add_component(parent, name, unit, [&](std::size_t x, std::span<double> slab) {
    sum.sample(writer.levels, x, slab);
    for (std::size_t entry = 0; entry < slab.size(); ++entry) {
      const int body = solids.body_at(place_of(grid, index_at(points, x * stride_along(points, 0) + entry)));
      if (body != Solids::plasma && surfaces->all[body].kind == Surface::Kind::conductor)
        slab[entry] = inside(body);
    }
  });
}

// The place in the scene of the body at a point, or else of the patch there; 0 if there is neither.
int object_at(const Surfaces& surfaces, Solids& solids, const DomainGeometry& grid, const Extent& point) {
  const Place place = place_of(grid, point);
  if (const int body = solids.body_at(place); body != Solids::plasma) return surfaces.all[body].object;
  int patch = 0;
  for (int axis = 0; axis < grid.dimension; ++axis)
    if (grid.axes[axis].walled && point[axis] % grid.axes[axis].cells() == 0)
      patch = std::max(patch, surfaces.all[solids.surface_on({axis, point[axis] > 0}, place)].object);
  return patch;
}

}  // namespace

void write_objects(const Hdf5& meshes, const Scene& scene, const Mesh& mesh, const SiUnits& si) {
  const auto* surfaces = scene.find<Surfaces>();
  if (surfaces == nullptr || !surfaces->has_objects()) return;
  const MeshWriter writer{mesh, si, scene.output.levels};
  const DomainGeometry grid = mesh.geometry(writer.levels);
  const Extent points = SplineSum::on(mesh).points(writer.levels);
  Solids solids(*surfaces, mesh);
  const auto sample = [&](std::size_t x, std::span<double> slab) {
    for (std::size_t entry = 0; entry < slab.size(); ++entry)
      slab[entry] = object_at(*surfaces, solids, grid, index_at(points, x * stride_along(points, 0) + entry));
  };
  writer.describe(writer.add_component(meshes, "objects", si.number, sample), si.number);
}

void write_meshes(const Hdf5& meshes, const Context& context, const SiUnits& si, const Scene& scene,
                  Density& density) {
  const MeshWriter writer{context.mesh(), si, scene.output.levels};
  const auto* surfaces = scene.find<Surfaces>();
  density.update(context);
  writer.describe(writer.add_component(meshes, "rho", density.splines(), si.charge_density),
                  si.charge_density);
  const auto own_potential = [&](int surface) {
    return context.read(components::conductor_reading, surface)[0].potential;
  };
  writer.describe(add_with_conductors(writer, surfaces, meshes, "phi", potential_sum(context), si.potential,
                                      own_potential),
                  si.potential);
  const Hdf5 field = meshes.add_group("E");
  writer.describe(field, si.field);
  for (int axis = 0; axis < context.mesh().dimension; ++axis)
    add_with_conductors(writer, surfaces, field, context.mesh().geometry().axis_name(axis),
                        field_sum(context, axis), si.field, [](int /*surface*/) { return 0.0; });
}

void write_mean_meshes(const Hdf5& meshes, const Means& means, const SiUnits& si) {
  const MeshWriter writer{means.mesh, si, means.scene.output.levels};
  writer.describe(writer.add_component(meshes, "phi_mean", means.potential(), si.potential), si.potential);
  const Hdf5 field = meshes.add_group("E_mean");
  writer.describe(field, si.field);
  for (int axis = 0; axis < means.mesh.dimension; ++axis)
    writer.add_component(field, means.mesh.geometry().axis_name(axis), means.field(axis), si.field);
  for (std::size_t s = 0; s < means.scene.species.size(); ++s) writer.add_species(meshes, means.species(s));
}

}  // namespace sparsepic
