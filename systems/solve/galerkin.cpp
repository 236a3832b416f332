#include "systems/solve/galerkin.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <optional>

#include "engine/api/parallel.hpp"
#include "systems/shared/bases/galerkin_basis.hpp"
#include "systems/solve/vacuum/vacuum.hpp"

namespace sparsepic {
namespace {

using MakeSolver = std::function<SparseSolver(const SparseMatrix&)>;

constexpr Array<double> load{"basis load", Table::grids, components::nodal_bytes};
// Zero for the basis functions that another grid owns.
constexpr Array<double> solution{"basis solution", Table::grids, components::nodal_bytes};

struct Unknown {
  int grid;
  std::uint32_t entry;
};

// The Laplacian on every basis function but the constant, which a conductor rules out anyway. The mass matrix
// is the identity, so it is a sum of one-axis operators.
SparseMatrix assemble(const Mesh& mesh, const GalerkinBasis& basis, std::vector<Unknown>& unknowns) {
  std::vector<std::vector<int>> numbers(mesh.grids.size());
  for (int g = 0; g < mesh.grid_count(); ++g) {
    numbers[g].resize(entry_count(basis.functions(g)));
    for (std::uint32_t entry = mesh.has_conductor() ? 0 : 1; entry < numbers[g].size(); ++entry)
      if (basis.owner(index_at(basis.functions(g), entry)) == g) {
        numbers[g][entry] = static_cast<int>(unknowns.size());
        unknowns.push_back({g, entry});
      }
  }
  const auto number_of = [&](const Extent& index) {
    const int g = basis.owner(index);
    return numbers[g][entry_at(basis.functions(g), index)];
  };

  std::array<std::vector<std::vector<AxisBasis::Coupling>>, 3> couplings;
  for (int axis = 0; axis < mesh.dimension; ++axis)
    for (std::size_t i = 0; i < basis.axes[axis].size(); ++i)
      couplings[axis].push_back(basis.axes[axis].couplings(i));
  SparseMatrix matrix{static_cast<int>(unknowns.size()), {}};
  for (int row = 0; row < matrix.size; ++row)
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      Extent index = index_at(basis.functions(unknowns[row].grid), unknowns[row].entry);
      for (const auto& [other, stiffness] : couplings[axis][index[axis]]) {
        index[axis] = other;
        const int column = number_of(index);
        const double value =
            mesh.permittivity * stiffness * mesh.volume() / (mesh.length[axis] * mesh.length[axis]);
        matrix.entries.push_back({row, column, value});
        if (column != row) matrix.entries.push_back({column, row, value});
      }
    }
  return matrix;
}

// For each unknown, the lowest one that it is connected to.
std::vector<int> connected_roots(const SparseMatrix& matrix) {
  std::vector<int> parent(matrix.size);
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](int node) {
    while (parent[node] != node) node = parent[node] = parent[parent[node]];
    return node;
  };
  for (const SparseMatrix::Entry& entry : matrix.entries) {
    const int a = root(entry.row), b = root(entry.column);
    parent[std::max(a, b)] = std::min(a, b);
  }
  for (int node = 0; node < matrix.size; ++node) parent[node] = root(node);
  return parent;
}

// Only related frequencies couple, so the system falls into independent groups, solved side by side.
class Galerkin {
 public:
  Galerkin(const Mesh& mesh, const MakeSolver& make_solver) : basis(mesh, mesh.boundary) {
    std::vector<Unknown> unknowns;
    const SparseMatrix matrix = assemble(mesh, basis, unknowns);
    const std::vector<int> roots = connected_roots(matrix);
    std::vector<int> order(matrix.size), group_of(matrix.size), place(matrix.size);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return roots[a] < roots[b]; });

    constexpr std::size_t least_group = 128;
    for (const int unknown : order) {
      if (groups_.empty() || (roots[unknown] == unknown && groups_.back().unknowns.size() >= least_group))
        groups_.emplace_back();
      group_of[unknown] = static_cast<int>(groups_.size()) - 1;
      place[unknown] = static_cast<int>(groups_.back().unknowns.size());
      groups_.back().unknowns.push_back(unknowns[unknown]);
    }
    std::vector<SparseMatrix> blocks(groups_.size());
    for (const auto& [row, column, value] : matrix.entries)
      blocks[group_of[row]].entries.push_back({place[row], place[column], value});
    parallel_each(groups_.size(), large_cost, [&](std::size_t i) {
      blocks[i].size = static_cast<int>(groups_[i].unknowns.size());
      groups_[i].solve = make_solver(blocks[i]);
    });
  }

  void solve(const Context& context) {
    std::vector<const double*> loads;
    std::vector<double*> solutions;
    for (int g = 0; g < context.mesh().grid_count(); ++g) {
      loads.push_back(context.read(load, g).data());
      solutions.push_back(context.write(solution, g).data());
    }
    parallel_each(groups_.size(), large_cost, [&](std::size_t i) {
      const std::vector<Unknown>& unknowns = groups_[i].unknowns;
      std::vector<double> values(unknowns.size());
      for (std::size_t k = 0; k < values.size(); ++k) values[k] = loads[unknowns[k].grid][unknowns[k].entry];
      groups_[i].solve(values);
      for (std::size_t k = 0; k < values.size(); ++k)
        solutions[unknowns[k].grid][unknowns[k].entry] = values[k];
    });
  }

  GalerkinBasis basis;

 private:
  struct Group {
    std::vector<Unknown> unknowns;
    SparseSolver solve;
  };
  std::vector<Group> groups_;
};

// Built by whichever task comes first.
class LazyGalerkin {
 public:
  explicit LazyGalerkin(MakeSolver make_solver) : make_solver_(std::move(make_solver)) {}

  Galerkin& get(const Mesh& mesh) {
    const std::scoped_lock lock(mutex_);
    if (!galerkin_) galerkin_.emplace(mesh, make_solver_);
    return *galerkin_;
  }

 private:
  MakeSolver make_solver_;
  std::mutex mutex_;
  std::optional<Galerkin> galerkin_;
};

std::span<double> copy_to(const Context& context, const Array<double>& from, const Array<double>& to, int g) {
  const std::span<const double> source = context.read(from, g);
  const std::span<double> target = context.write(to, g);
  std::copy(source.begin(), source.end(), target.begin());
  return target;
}

}  // namespace

void install_galerkin(Setup& setup, const MakeSolver& make_solver) {
  using components::charge;
  using components::potential;
  const Mesh& mesh = setup.mesh;
  const auto lazy = std::make_shared<LazyGalerkin>(make_solver);
  for (int g = 0; g < mesh.grid_count(); ++g) {
    const std::string label = mesh.label(mesh.grids[g].levels);
    setup.add_task("from " + label, Access().reads(charge, g).writes(load, g),
                   [lazy, g](const Context& context) {
                     lazy->get(context.mesh()).basis.from_nodal_load(g, copy_to(context, charge, load, g));
                   });
    setup.add_task(
        "to " + label, Access().reads(solution, g).writes(potential, g), [lazy, g](const Context& context) {
          lazy->get(context.mesh()).basis.to_nodal_values(g, copy_to(context, solution, potential, g));
        });
    // Assembly holds a few copies of the matrix, whose rows lengthen with the levels above min_level.
    const double entries_per_node =
        1 + static_cast<double>(mesh.level - mesh.min_level) / (mesh.dimension == 3 ? 2 : 1);
    setup.reserve(static_cast<double>(mesh.grids[g].nodes()) * (80 + 40 * entries_per_node));
  }
  setup.add_task("", Access().reads(load).writes(solution),
                 [lazy](const Context& context) { lazy->get(context.mesh()).solve(context); });
  install_vacuum(setup, true);
}

}  // namespace sparsepic
