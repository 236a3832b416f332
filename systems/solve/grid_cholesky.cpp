#include <cmath>

#include "systems/shared/splines/field_source.hpp"
#include "systems/shared/splines/images.hpp"
#include "systems/solve/differences.hpp"
#include "systems/solve/grid_solvers.hpp"
#include "systems/solve/sparse_solver.hpp"

namespace sparsepic {
namespace {

// On the free nodes. Without a conductor it would be singular, so the last node is then held at zero.
SparseMatrix folded_laplacian(const Mesh& mesh, const Grid& grid, const Folding& folding) {
  SparseMatrix laplacian{static_cast<int>(entry_count(folding.free)) - (mesh.has_conductor() ? 0 : 1), {}};
  for (int node = 0; node < laplacian.size; ++node)
    for (int axis = 0; axis < mesh.dimension; ++axis)
      for (const int step : {-1, 1}) {
        Extent index = index_at(folding.free, node);
        const double conductance = mesh.permittivity * folding.share(index) * mesh.cell_volume(grid) /
                                   std::pow(cell_width(mesh, grid, axis), 2);
        const AxisImages& images = folding.axes[axis];
        const Image image = images.of(static_cast<std::int64_t>(images.first_free + index[axis]) + step);
        index[axis] = image.free_node;
        const int other = static_cast<int>(entry_at(folding.free, index));
        if (other == node && image.sign == 1) continue;
        laplacian.entries.push_back({node, node, conductance});
        if (other < laplacian.size && image.sign != 0)
          laplacian.entries.push_back({node, other, -image.sign * conductance});
      }
  return laplacian;
}

class GridCholesky {
 public:
  GridCholesky(const Mesh& mesh, const Grid& grid)
      : folding_(grid, mesh.boundary),
        differences_(mesh, grid),
        cells_(static_cast<double>(cell_count(grid.levels))),
        values_(entry_count(folding_.free)) {
    const SparseMatrix laplacian = folded_laplacian(mesh, grid, folding_);
    unknowns_ = laplacian.size;
    if (unknowns_ > 0) solve_ = make_cholesky(laplacian);
    for (std::size_t node = 0; node < values_.size(); ++node)
      shares_.push_back(folding_.share(index_at(folding_.free, node)));
  }

  void operator()(std::span<const double> charge, std::span<double> potential, std::span<double> field) {
    const bool floats = unknowns_ < values_.size();
    folding_.fold(charge.data(), values_.data());
    if (floats) add_background();
    if (solve_) solve_(std::span(values_).first(unknowns_));
    if (floats) {
      values_.back() = 0;
      remove_mean();
    }
    folding_.unfold(values_.data(), potential.data());
    differences_(potential, field);
  }

 private:
  void add_background() {
    double sum = 0;
    for (const double charge : values_) sum += charge;
    for (std::size_t node = 0; node < values_.size(); ++node) values_[node] -= shares_[node] * (sum / cells_);
  }

  void remove_mean() {
    double sum = 0;
    for (std::size_t node = 0; node < values_.size(); ++node) sum += shares_[node] * values_[node];
    for (double& value : values_) value -= sum / cells_;
  }

  Folding folding_;
  CentredDifferences differences_;
  double cells_;
  std::vector<double> values_, shares_;  // by free node
  std::size_t unknowns_ = 0;
  SparseSolver solve_;
};

}  // namespace

GridSolver make_cholesky_solver(const Mesh& mesh, const Grid& grid) { return GridCholesky(mesh, grid); }

}  // namespace sparsepic
