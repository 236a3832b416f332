// Adaptive integrals along one axis after another, since a line can close in on a hard edge at little cost.
// They are the more precise, so they stand unless the density's bounds show that they missed something.
#include "systems/shared/sampling/domain_mean.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "engine/api/errors.hpp"
#include "systems/shared/sampling/bounded_density.hpp"

namespace sparsepic {
namespace {

struct LineEffort {
  int panels;  // a prime, so that the samples do not fall in step with a wave
  int max_splits;
  double tolerance;
};
// By the number of axes that the density depends on.
constexpr std::array<LineEffort, 3> line_efforts{{{32749, 32768, 1e-13}, {401, 512, 1e-9}, {31, 48, 1e-5}}};

// Five evenly spaced samples of a part of a line.
struct LinePanel {
  double start, width;
  std::array<double, 5> f;

  double integral() const {
    return width * (7 * (f[0] + f[4]) + 32 * (f[1] + f[3]) + 12 * f[2]) / 90;
  }  // Boole
  double doubt() const { return width * std::abs(f[0] + f[4] - 4 * (f[1] + f[3]) + 6 * f[2]) / 12; }
};

double checked_density(double value, const Point& point, const MeshShape& mesh) {
  if (std::isfinite(value) && value >= 0) return value;
  throw InputError(fmt::format("is {} at {}", std::isfinite(value) ? "negative" : "not finite",
                               describe_position(point, mesh.geometry())));
}

class BoxIntegral {
 public:
  BoxIntegral(const Expression& density, const MeshShape& mesh) : mesh_(mesh), evaluate_(density) {
    for (int axis = 0; axis < mesh.dimension; ++axis)
      if (density.uses(axis)) axes_.push_back(axis);
  }

  // A rough pass comes first, so that no effort is spent on lines that add almost nothing.
  double mean() {
    if (axes_.empty()) return density_here();
    const LineEffort& full = line_efforts[axes_.size() - 1];
    effort_ = {full.panels / 4, 0, 0};
    rough_mean_ = mean(0);
    effort_ = full;
    return mean(0);
  }

 private:
  // Over the axes from this one on, with the earlier ones held.
  double mean(std::size_t depth) {
    if (depth == axes_.size()) return density_here();
    std::vector<LinePanel> panels;
    double total = 0, doubt = 0;
    const auto less_doubt = [](const LinePanel& a, const LinePanel& b) { return a.doubt() < b.doubt(); };
    const auto add = [&](double start, double width, double first, double middle, double last) {
      panels.push_back(
          {start,
           width,
           {first, at(depth, start + width / 4), middle, at(depth, start + 0.75 * width), last}});
      total += panels.back().integral();
      doubt += panels.back().doubt();
    };

    const double width = 1.0 / effort_.panels;
    for (int i = 0; i < effort_.panels; ++i)
      add(i * width, width, i == 0 ? at(depth, 0) : panels.back().f[4], at(depth, (i + 0.5) * width),
          at(depth, (i + 1) * width));
    std::make_heap(panels.begin(), panels.end(), less_doubt);
    for (int split = 0;
         split < effort_.max_splits && doubt > effort_.tolerance * std::max(total, rough_mean_); ++split) {
      std::pop_heap(panels.begin(), panels.end(), less_doubt);
      const LinePanel worst = panels.back();
      panels.pop_back();
      total -= worst.integral();
      doubt -= worst.doubt();
      for (int half = 0; half < 2; ++half) {
        add(worst.start + half * worst.width / 2, worst.width / 2, worst.f[2 * half], worst.f[2 * half + 1],
            worst.f[2 * half + 2]);
        std::push_heap(panels.begin(), panels.end(), less_doubt);
      }
    }
    return total;
  }

  // A slight shift keeps the samples off the domain's sides and centre, where formulas are often singular.
  double at(std::size_t depth, double share) {
    point_[axes_[depth]] = coordinate_at(mesh_, axes_[depth], 1.3e-13 + share * (1 - 3.7e-13));
    return mean(depth + 1);
  }

  double density_here() { return checked_density(evaluate_(point_), point_, mesh_); }

  const MeshShape& mesh_;
  Evaluator evaluate_;
  std::vector<int> axes_;
  Point point_{};
  LineEffort effort_{};
  double rough_mean_ = 0;
};

}  // namespace

double domain_mean(const Expression& density, const MeshShape& mesh) {
  const double sampled = BoxIntegral(density, mesh).mean();
  if (density.is_constant()) return sampled;
  const BoundedDensity bounded(density, mesh);
  if (const std::optional<UnitPoint> place = bounded.faulty_place()) {
    const Point point = point_at(mesh, *place);
    checked_density(Evaluator(density)(point), point, mesh);
  }
  return bounded.rules_out(sampled, 1e-3) ? bounded.mean() : sampled;
}

}  // namespace sparsepic
