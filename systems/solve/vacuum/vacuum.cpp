// Laplace's equation is solved on each grid of the combination, for every method, and for each wall apart.
#include "systems/solve/vacuum/vacuum.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include "engine/mesh/level_set.hpp"
#include "systems/shared/conductors/conductors.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/shared/surfaces/surfaces.hpp"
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
  Vacuum(const Scene& scene, const Mesh& mesh, bool fourth_order) : scene_(scene), mesh_(mesh) {
    const std::vector<Grid> grids = combination_grids(mesh);
    grids_.reserve(grids.size());
    for (const Grid& grid : grids) grids_.emplace_back(mesh, grid, fourth_order);
    for (const Surface& surface : scene.find<Surfaces>()->all)
      if (!surface.potential.is_zero()) walls_.push_back(driven_by(surface, surface.potential));
  }

  void add_to_fields(const Context& context) {
    for (DrivenWall& wall : walls_) {
      if (wall.drive.move_to(context.clock().time())) {
        products_.clear();
        capacitances_.clear();
        respond(wall, !uses_slope(mesh_));
      }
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
    if (products_.empty()) products_ = products_of(walls_);
    double twice = 0;
    const double* product = products_.data();
    for (const DrivenWall& wall : walls_) {
      for (const DrivenWall& other : walls_)
        twice += mesh_.permittivity * wall.drive.scale() * other.drive.scale() * *product++;
      for (int g = 0; g < mesh_.grid_count(); ++g)
        twice -= mesh_.grids[g].coefficient * wall.drive.scale() * charge_times(wall, context, g);
    }
    return twice / 2;
  }

  // By Green's reciprocity, a charge q induces -q times the potential that it would feel if that wall alone
  // were at 1. This needs nothing of the solver, and the walls' charges add up to minus the plasma's.
  void read_conductors(const Context& context) {
    const Surfaces& surfaces = *scene_.find<Surfaces>();
    for (const Surface& surface : surfaces.all) {
      if (surface.kind != Surface::Kind::conductor ||
          std::ranges::count(units_, surface.side->number(), &DrivenWall::wall) > 0)
        continue;
      units_.push_back(driven_by(surface, one_));
      units_.back().drive.move_to(0);
      respond(units_.back(), false);
    }
    if (capacitances_.empty()) capacitances_ = products_of(units_);
    const double* capacitance = capacitances_.data();
    for (const DrivenWall& unit : units_) {
      double charge = 0;
      for (const DrivenWall& wall : walls_)
        charge += mesh_.permittivity * wall.drive.scale() * *capacitance++;
      for (int g = 0; g < mesh_.grid_count(); ++g)
        charge -= mesh_.grids[g].coefficient * charge_times(unit, context, g);
      context.write(components::conductor_reading, surfaces.wall_at(BoxSide::numbered(unit.wall)))[0] = {
          mean_potential(unit.wall), charge};
    }
  }

 private:
  DrivenWall driven_by(const Surface& surface, const Expression& potential) const {
    std::vector<Point> places;
    std::vector<std::size_t> first_place{0};
    for (const LaplaceGrid& grid : grids_) {
      std::ranges::copy(grid.places_on(surface.side->number()), std::back_inserter(places));
      first_place.push_back(places.size());
    }
    return {surface.side->number(), WallDrive(potential, std::move(places), mesh_.geometry(), scene_.dt),
            first_place};
  }

  // The sum of the particles' charge times the potential of a wall's shape, on one grid.
  static double charge_times(const DrivenWall& wall, const Context& context, int g) {
    const std::span<const double> charge = context.read(components::charge, g);
    return std::transform_reduce(charge.begin(), charge.end(), wall.potential[g].values.begin(), 0.0);
  }

  double mean_potential(int side) const {
    const auto wall = std::ranges::find(walls_, side, &DrivenWall::wall);
    double mean = 0;
    for (std::size_t g = 0; wall != walls_.end() && g < grids_.size(); ++g)
      mean += grids_[g].grid.coefficient * wall->drive.scale() *
              grids_[g].mean_on(side, wall->drive.shape().subspan(wall->first_place[g]));
    return mean;
  }

  void respond(DrivenWall& wall, bool with_field) {
    wall.solutions.resize(grids_.size());
    wall.potential.resize(grids_.size());
    wall.field.assign(grids_.size(), {});
    parallel_each(grids_.size(), large_cost, [&](std::size_t g) {
      const std::size_t first = wall.first_place[g];
      wall.solutions[g] =
          grids_[g].solve(wall.wall, wall.drive.shape().subspan(first, wall.first_place[g + 1] - first));
      wall.potential[g] = grids_[g].potential(wall.solutions[g]);
      for (int axis = 0; axis < mesh_.dimension && with_field; ++axis)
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

  std::vector<double> products_of(const std::vector<DrivenWall>& some) const {
    std::vector<double> products;
    for (const DrivenWall& wall : some)
      for (const DrivenWall& other : walls_) {
        double& sum = products.emplace_back();
        for (std::size_t g = 0; g < grids_.size(); ++g)
          sum += grids_[g].grid.coefficient * grids_[g].field_product(wall.solutions[g], other.solutions[g]);
      }
    return products;
  }

  const Scene& scene_;
  const Mesh& mesh_;
  Expression one_{1};
  std::vector<LaplaceGrid> grids_;
  std::vector<DrivenWall> walls_;
  std::vector<DrivenWall> units_;  // each conductor at a potential of 1
  // Of the fields of those walls, and of the units, with each wall's. They are empty when out of date.
  std::vector<double> products_, capacitances_;
};

// Looks at a few places, at one early time.
bool jumps_at_a_corner(const Scene& scene, const Surfaces& surfaces) {
  const MeshShape& mesh = scene.mesh;
  double largest = 0, jump = 0;
  for (const Surface& a : surfaces.all)
    for (const Surface& b : surfaces.all) {
      if (a.kind != Surface::Kind::conductor || b.kind != a.kind || b.side->axis >= a.side->axis) continue;
      Point point{mesh.place(0, 0.382), mesh.place(1, 0.382), mesh.place(2, 0.382), 61.8 * scene.dt};
      Evaluator of_a(a.potential), of_b(b.potential);
      largest = std::max({largest, std::abs(of_a(point)), std::abs(of_b(point))});
      for (const BoxSide& side : {*a.side, *b.side})
        point[side.axis] = mesh.place(side.axis, side.is_high ? 1 : 0);
      jump = std::max(jump, std::abs(of_a(point) - of_b(point)));
    }
  return jump > 1e-3 * largest;
}

}  // namespace

void install_vacuum(Setup& setup, bool follows_degree) {
  using namespace components;
  const Scene& scene = setup.scene;
  const auto* surfaces = scene.find<Surfaces>();
  if (surfaces == nullptr) return;
  const auto driven =
      std::ranges::count_if(surfaces->all, [](const Surface& wall) { return !wall.potential.is_zero(); });
  const auto read = scene.output.history_every > 0
                        ? std::ranges::count(surfaces->all, Surface::Kind::conductor, &Surface::kind)
                        : 0;
  if (driven + read == 0) return;
  if (setup.mesh.grid_count() > 1 && jumps_at_a_corner(scene, *surfaces))
    setup.note(
        "the potential jumps where two conductors meet, and a sparse grid spreads the error of that corner "
        "along both walls; raise mesh.min_level, or let the potential fall off towards the corner");
  for (const Grid& grid : combination_grids(setup.mesh))
    setup.reserve(8.0 *
                  static_cast<double>(grid.nodes() * (6 + 2 * read + driven * (2 + setup.mesh.dimension))));

  Access access = Access().reads(charge);
  if (driven > 0) access.completes(potential).writes(wall_energy);
  if (driven > 0 && !uses_slope(setup.mesh)) access.completes(field);
  for (int s = 0; read > 0 && s < surfaces->count(); ++s)
    if (surfaces->all[s].kind == Surface::Kind::conductor) access.writes(conductor_reading, s);
  const bool fourth_order = follows_degree && setup.mesh.degree > 1;
  setup.add_task(
      "walls", access,
      [&scene, fourth_order, driven, vacuum = std::shared_ptr<Vacuum>()](const Context& context) mutable {
        if (!vacuum) vacuum = std::make_shared<Vacuum>(scene, context.mesh(), fourth_order);
        vacuum->add_to_fields(context);
        const std::int64_t step = context.clock().step;
        if (driven > 0 && scene.is_due(scene.output.history_every, step))
          context.write(wall_energy)[0] = vacuum->energy(context);
        if (are_plain_walls_read(scene, step)) vacuum->read_conductors(context);
      });
}

}  // namespace sparsepic
