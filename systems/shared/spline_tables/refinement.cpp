#include "systems/shared/spline_tables/refinement.hpp"

#include <algorithm>

#include "engine/api/parallel.hpp"

namespace sparsepic {
namespace {

// What a polynomial's monomials add to the coefficient of the B-spline with these inner knots: their
// blossoms.
std::array<double, max_degree + 1> blossoms(const std::vector<double>& knots) {
  std::array<double, max_degree + 1> sums{1}, terms{1};  // of the products of so many knots
  for (const double knot : knots)
    for (int a = max_degree; a > 0; --a) {
      sums[a] += sums[a - 1] * knot;
      terms[a] += terms[a - 1];
    }
  for (std::size_t a = 0; a <= knots.size(); ++a) sums[a] /= terms[a];
  return sums;
}

}  // namespace

Refinement::Refinement(const Mesh& mesh, int coarse_layer, Isa isa)
    : degree_(mesh.degree),
      kernels_(with_isa(isa, [&]<Isa Set>() { return sweep_kernels<Set>(mesh.degree); })) {
  const Layer& layer = mesh.layers[coarse_layer];
  const NodeLayout coarse(mesh, coarse_layer), fine(mesh, layer.finer);
  const auto place = static_cast<int>(std::ranges::find(coarse.axes, layer.axis) - coarse.axes.begin());
  inner_ = coarse.stride(place);
  outer_ = coarse.size() / inner_ / coarse.nodes[place];
  cells_ = coarse.cells[place];
  children_ = fine.cells[place] / cells_;

  const AxisMatrix splines = spline_matrix(degree_);
  std::vector<double> knots(degree_);
  for (std::size_t k = 0; k < children_ + degree_; ++k) {
    for (int i = 0; i < degree_; ++i)
      knots[i] = (static_cast<double>(k) - i) / static_cast<double>(children_);
    const Weights of_monomials = blossoms(knots);
    Weights& weights = weights_.emplace_back();
    for (int node = 0; node <= degree_; ++node)
      for (int a = 0; a <= degree_; ++a) weights[node] += splines[node][a] * of_monomials[a];
  }
}

// Calls work(lines, start in the coarse table, start in the fine one) for pieces that share nothing.
template <class Work>
void Refinement::for_each_line(std::size_t width, const Work& work) const {
  constexpr std::size_t longest = 512;
  const std::size_t stride = inner_ * width, pieces = (stride + longest - 1) / longest,
                    fine_nodes = cells_ * children_ + degree_;
  parallel_each(outer_ * pieces, 0.5 * static_cast<double>(fine_nodes * std::min(stride, longest)),
                [&](std::size_t item) {
                  const std::size_t first = item % pieces * longest, outer = item / pieces;
                  work(
                      LinePair{weights_.data(), cells_, children_, stride, std::min(longest, stride - first)},
                      outer * (cells_ + degree_) * stride + first, outer * fine_nodes * stride + first);
                });
}

void Refinement::refine(const double* coarse, double* fine, std::size_t width, bool add) const {
  for_each_line(width, [&](const LinePair& lines, std::size_t from, std::size_t to) {
    kernels_.refine(lines, coarse + from, fine + to, add);
  });
}

void Refinement::coarsen(const double* fine, double* coarse) const {
  std::fill_n(coarse, outer_ * (cells_ + degree_) * inner_, 0.0);
  for_each_line(1, [&](const LinePair& lines, std::size_t to, std::size_t from) {
    kernels_.coarsen(lines, fine + from, coarse + to);
  });
}

}  // namespace sparsepic
