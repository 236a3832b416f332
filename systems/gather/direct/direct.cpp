#include "systems/gather/direct/direct.hpp"

#include <algorithm>
#include <utility>

#include "engine/api/parallel.hpp"
#include "systems/gather/direct/kernel.hpp"
#include "systems/numerics/nodal_field.hpp"
#include "systems/simd/dispatch.hpp"

namespace sparsepic {
namespace {

std::size_t values_per_node(const Mesh& mesh) { return uses_slope(mesh) ? 1 : mesh.dimension; }

std::array<std::size_t, 3> padded_extent(const Mesh& mesh, const Grid& grid) {
  std::array<std::size_t, 3> extent{1, 1, 1};
  for (int axis = 0; axis < mesh.dimension; ++axis)
    extent[axis] = (std::size_t{1} << grid.levels[axis]) + mesh.degree;
  return extent;
}

// One more double, for the idle lane of the kernel's last load.
constexpr Array<double> padded{"padded field", Table::grids, [](const Mesh& mesh, int g) {
                                 const auto [x, y, z] = padded_extent(mesh, mesh.grids[g]);
                                 return (x * y * z * values_per_node(mesh) + 1) * 8;
                               }};

void pad(const Context& context, int g) {
  const Mesh& mesh = context.mesh();
  const Grid& grid = mesh.grids[g];
  const std::array<NodeLine, 3> lines = grid.lines();
  const std::size_t nodes = grid.nodes();
  const double* source = context.read(field_source(mesh), g).data();
  double* target = context.write(padded, g).data();
  const std::array<std::size_t, 3> extent = padded_extent(mesh, grid);
  const std::size_t width = values_per_node(mesh);
  const std::size_t plane = extent[1] * extent[2] * width;
  const auto node = [&](int axis, std::size_t entry) {
    return lines[axis].node(entry, 0) * lines[axis].stride;
  };
  parallel_each(extent[0], static_cast<double>(plane), [&](std::size_t x) {
    double* next = target + x * plane;
    for (std::size_t y = 0; y < extent[1]; ++y)
      for (std::size_t z = 0; z < extent[2]; ++z)
        for (std::size_t c = 0; c < width; ++c)
          *next++ = source[c * nodes + node(0, x) + node(1, y) + node(2, z)];
  });
}

class DirectGather : public ParticleWork {
 public:
  DirectGather(const Mesh& mesh, Isa isa)
      : dimension_(mesh.dimension), kernel_(with_isa(isa, [&]<Isa Set>() {
          return gather_kernel<Set>(mesh.dimension, mesh.degree, uses_slope(mesh));
        })) {
    for (const Grid& grid : mesh.grids) {
      PaddedGrid& view = grids_.emplace_back(PaddedGrid{Locator(mesh, grid.levels, {})});
      std::size_t stride = values_per_node(mesh);
      for (int axis = mesh.dimension - 1; axis >= 0; --axis) {
        view.stride[axis] = stride;
        view.factor[axis] = field_factor(mesh, grid, axis);
        stride *= padded_extent(mesh, grid)[axis];
      }
    }
  }

  void begin(const Context& context) override {
    for (std::size_t g = 0; g < grids_.size(); ++g) grids_[g].values = context.read(padded, g).data();
  }

  void process(const Chunk& chunk) override {
    const ReadAxes position = read_axes(chunk, components::position, dimension_);
    const WriteAxes field = write_axes(chunk, components::electric, dimension_);
    const std::size_t rows = padded_rows(chunk.count);
    for (int axis = 0; axis < dimension_; ++axis) std::fill_n(field[axis], rows, 0.0);
    std::span<const double* const> upcoming = chunk.upcoming;
    for (const PaddedGrid& grid : grids_) kernel_(grid, position, field, rows, std::exchange(upcoming, {}));
  }

 private:
  int dimension_;
  GatherKernel kernel_;
  std::vector<PaddedGrid> grids_;
};

}  // namespace

void install_direct_gather(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (int g = 0; g < mesh.grid_count(); ++g)
    setup.add_task("pad " + mesh.label(mesh.grids[g].levels),
                   Access().reads(field_source(mesh), g).writes(padded, g),
                   [g](const Context& context) { pad(context, g); });
  setup.add_particle_task("", gather_access(mesh.dimension).reads_previous(padded),
                          std::make_shared<DirectGather>(mesh, setup.isa));
}

}  // namespace sparsepic
