// Laplace's equation is solved on each grid of the combination, for every method, and for each wall apart.
#include "systems/solve/vacuum/vacuum.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include "engine/mesh/level_set.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/shared/surfaces/wall_potentials.hpp"
#include "systems/solve/vacuum/laplace_grid.hpp"
#include "systems/solve/vacuum/wall_drive.hpp"

namespace sparsepic {
namespace {

// One wall, and the field of its drive's shape.
struct DrivenWall {
  int wall;
  WallDrive drive;
  std::vector<std::size_t> first_place;      // by Laplace grid, and one past the last
  std::vector<NodeTable> solutions{};        // by Laplace grid
  std::vector<NodeTable> potential{};        // by grid of the mesh
  std::vector<std::vector<double>> field{};  // likewise; none where E is a slope
};

void add_scaled(double scale, const std::vector<double>& values, std::span<double> target) {
  parallel_each(values.size(), 1, [&](std::size_t i) { target[i] += scale * values[i]; });
}

class Vacuum {
 public:
  Vacuum(const Scene& scene, const Mesh& mesh, bool fourth_order) : mesh_(mesh) {
    const std::vector<Grid> grids = combination_grids(mesh);
    grids_.reserve(grids.size());
    for (const Grid& grid : grids) grids_.emplace_back(mesh, grid, fourth_order);
    for (int wall = 0; wall < wall_count; ++wall) {
      const Expression& potential = scene.part<WallPotentials>()->of_wall[wall];
      if (potential.is_zero()) continue;
      std::vector<Point> places;
      std::vector<std::size_t> first_place{0};
      for (const LaplaceGrid& grid : grids_) {
        std::ranges::copy(grid.places_on(wall), std::back_inserter(places));
        first_place.push_back(places.size());
      }
      walls_.push_back(
          {wall, WallDrive(potential, std::move(places), mesh.dimension, scene.dt), first_place});
    }
  }

  void add_to_fields(const Context& context) {
    for (DrivenWall& wall : walls_) {
      if (wall.drive.move_to(context.clock().time())) respond(wall);
      for (int g = 0; g < mesh_.grid_count(); ++g) {
        add_scaled(wall.drive.scale(), wall.potential[g].values, context.write(components::potential, g));
        if (!uses_slope(mesh_))
          add_scaled(wall.drive.scale(), wall.field[g], context.write(components::field, g));
      }
    }
  }

  // The vacuum field is orthogonal to that of the particles, whose potential is zero on the conductors. So
  // their energies add, and the particles' is half their charge times their own potential only.
  double energy(const Context& context) {
    if (products_.empty()) find_products();
    double twice = 0;
    const double* product = products_.data();
    for (const DrivenWall& wall : walls_) {
      for (const DrivenWall& other : walls_)
        twice += mesh_.permittivity * wall.drive.scale() * other.drive.scale() * *product++;
      for (int g = 0; g < mesh_.grid_count(); ++g) {
        const std::span<const double> charge = context.read(components::charge, g);
        twice -= mesh_.grids[g].coefficient * wall.drive.scale() *
                 std::transform_reduce(charge.begin(), charge.end(), wall.potential[g].values.begin(), 0.0);
      }
    }
    return twice / 2;
  }

 private:
  void respond(DrivenWall& wall) {
    products_.clear();
    wall.solutions.resize(grids_.size());
    wall.potential.resize(grids_.size());
    wall.field.assign(grids_.size(), {});
    parallel_each(grids_.size(), large_cost, [&](std::size_t g) {
      const std::size_t first = wall.first_place[g];
      wall.solutions[g] =
          grids_[g].solve(wall.wall, wall.drive.shape().subspan(first, wall.first_place[g + 1] - first));
      wall.potential[g] = grids_[g].potential(wall.solutions[g]);
      for (int axis = 0; axis < mesh_.dimension && !uses_slope(mesh_); ++axis)
        std::ranges::copy(grids_[g].field(wall.solutions[g], axis).values, std::back_inserter(wall.field[g]));
    });
    if (mesh_.method == Method::hsg) wall.potential = combined_on_finest_grids(std::move(wall.potential));
  }

  // hsg keeps only the finest grids, whose splines hold those of the others exactly.
  std::vector<NodeTable> combined_on_finest_grids(std::vector<NodeTable> potentials) const {
    std::vector<NodeTable> sums;
    sums.reserve(mesh_.grids.size());
    for (const Grid& grid : mesh_.grids) sums.push_back({extent_of(grid)});
    for (std::size_t g = 0; g < grids_.size(); ++g) {
      Grid grid = grids_[g].grid;
      const auto host = std::ranges::find_if(
          mesh_.grids, [&](const Grid& finest) { return refines(finest.levels, grid.levels); });
      for (int axis = 0; axis < mesh_.dimension; ++axis)
        for (; grid.levels[axis] < host->levels[axis]; ++grid.levels[axis])
          potentials[g] = spline_refinement(grid, axis)(potentials[g]);
      sums[host - mesh_.grids.begin()].add(grid.coefficient, potentials[g]);
    }
    return sums;
  }

  void find_products() {
    for (const DrivenWall& wall : walls_)
      for (const DrivenWall& other : walls_) {
        double& sum = products_.emplace_back();
        for (std::size_t g = 0; g < grids_.size(); ++g)
          sum += grids_[g].grid.coefficient * grids_[g].field_product(wall.solutions[g], other.solutions[g]);
      }
  }

  const Mesh& mesh_;
  std::vector<LaplaceGrid> grids_;
  std::vector<DrivenWall> walls_;
  std::vector<double> products_;  // of the fields of each pair of walls' shapes; empty when out of date
};

// Looks at a few places, at one early time.
bool jumps_at_a_corner(const Scene& scene, const WallPotentials& potentials) {
  const MeshShape& mesh = scene.mesh;
  std::vector<Evaluator> of_wall(potentials.of_wall.begin(), potentials.of_wall.end());
  double largest = 0, jump = 0;
  for (int a = 0; a < wall_count; ++a)
    for (int b = 0; b < a / 2 * 2; ++b) {
      if (mesh.boundary[a] != Boundary::conductor || mesh.boundary[b] != Boundary::conductor) continue;
      Point point{mesh.place(0, 0.382), mesh.place(1, 0.382), mesh.place(2, 0.382), 61.8 * scene.dt};
      largest = std::max({largest, std::abs(of_wall[a](point)), std::abs(of_wall[b](point))});
      for (const int wall : {a, b}) point[wall / 2] = mesh.place(wall / 2, wall % 2);
      jump = std::max(jump, std::abs(of_wall[a](point) - of_wall[b](point)));
    }
  return jump > 1e-3 * largest;
}

}  // namespace

void install_vacuum(Setup& setup, bool follows_degree) {
  using namespace components;
  const Scene& scene = setup.scene;
  const WallPotentials* potentials = scene.part<WallPotentials>();
  if (potentials == nullptr) return;
  const auto driven = wall_count - std::ranges::count_if(potentials->of_wall, &Expression::is_zero);
  if (driven == 0) return;
  if (setup.mesh.grid_count() > 1 && jumps_at_a_corner(scene, *potentials))
    setup.note(
        "the potential jumps where two conductors meet, and a sparse grid spreads the error of that corner "
        "along both walls; raise mesh.min_level, or let the potential fall off towards the corner");
  for (const Grid& grid : combination_grids(setup.mesh))
    setup.reserve(8.0 * static_cast<double>(grid.nodes() * (6 + driven * (2 + setup.mesh.dimension))));

  Access access = Access().reads(charge).completes(potential).writes(wall_energy);
  if (!uses_slope(setup.mesh)) access.completes(field);
  const bool fourth_order = follows_degree && setup.mesh.degree > 1;
  setup.add_task("walls", access,
                 [&scene, fourth_order, vacuum = std::shared_ptr<Vacuum>()](const Context& context) mutable {
                   if (!vacuum) vacuum = std::make_shared<Vacuum>(scene, context.mesh(), fourth_order);
                   vacuum->add_to_fields(context);
                   if (scene.is_due(scene.output.history_every, context.clock().step))
                     context.write(wall_energy)[0] = vacuum->energy(context);
                 });
}

}  // namespace sparsepic
