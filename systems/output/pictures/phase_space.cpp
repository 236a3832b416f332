#include "systems/output/pictures/phase_space.hpp"

#include <bit>
#include <cmath>

#include "engine/api/parallel.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic::pictures {
namespace {

// Batches depend on the count alone, so the sums do not depend on the threads.
std::size_t batch_count(std::size_t particles) { return std::min<std::size_t>(particles / 200'000 + 1, 32); }

template <class Body>
void for_each_batch(std::size_t particles, const Body& body) {
  const std::size_t batches = batch_count(particles);
  parallel_each(batches, large_cost, [&](std::size_t batch) {
    body(batch, particles * batch / batches, particles * (batch + 1) / batches);
  });
}

// A run that is blowing up still gets its picture; other systems report the fault.
bool is_drawable(double velocity) { return std::abs(velocity) < 1e150; }

Interval velocity_range(std::span<const double> velocities) {
  std::vector<Interval> by_batch(batch_count(velocities.size()));
  for_each_batch(velocities.size(), [&](std::size_t batch, std::size_t first, std::size_t last) {
    Interval range;
    for (std::size_t i = first; i < last; ++i)
      if (is_drawable(velocities[i])) range.include(velocities[i]);
    by_batch[batch] = range;
  });
  Interval own, all;
  for (const Interval& range : by_batch) own.include(range);

  std::vector<double> by_rank(2 * ranks::count());
  by_rank[2 * ranks::index()] = own.low;
  by_rank[2 * ranks::index() + 1] = own.high;
  ranks::sum(by_rank);
  for (std::size_t i = 0; i < by_rank.size(); i += 2) all.include({by_rank[i], by_rank[i + 1]});
  return all.empty() ? Interval{0, 0} : all;
}

// Enough particles a bin that the noise does not hide the shape.
std::size_t bins_a_side(std::uint64_t particles) {
  const auto side = static_cast<std::size_t>(std::sqrt(static_cast<double>(particles) / 24));
  return std::clamp<std::size_t>(std::bit_floor(side), 64, 256);
}

std::size_t bin_at(double place, std::size_t bins) {
  return place > 0 ? static_cast<int>(std::min(place, static_cast<double>(bins - 1))) : 0;
}

}  // namespace

Frame phase_space_histogram(const Context& context, const SpeciesInfo& species) {
  const std::span<const double> x = context.read(species, components::position, 0);
  const std::span<const double> v = context.read(species, components::velocity, 0);
  const std::span<const double> weights = context.read(species, components::weight);
  const std::size_t side = bins_a_side(species.total_count);
  const Interval range = velocity_range(v);
  const double per_x = static_cast<double>(side) / context.mesh().finest_cells();
  const double per_v = range.width() > 1e-300 ? static_cast<double>(side) / range.width() : 0;

  std::vector<std::vector<double>> by_batch(batch_count(v.size()));
  for_each_batch(v.size(), [&](std::size_t batch, std::size_t first, std::size_t last) {
    std::vector<double> bins(side * side);
    for (std::size_t i = first; i < last; ++i)
      if (is_drawable(v[i]))
        bins[bin_at(x[i] * per_x, side) * side + bin_at((v[i] - range.low) * per_v, side)] +=
            weights.empty() ? 1 : weights[i];
    by_batch[batch] = std::move(bins);
  });
  std::vector<double> total(side * side);
  for (const std::vector<double>& bins : by_batch)
    for (std::size_t bin = 0; bin < total.size(); ++bin) total[bin] += bins[bin];
  ranks::sum(total);

  Frame frame{context.clock().time(), span_of(context.mesh(), 0), range, side, side, {}};
  for (const double sum : total) frame.values.push_back(finite_float(sum * species.weight_scale));
  return frame;
}

Frame distribution(const Frame& histogram, const Interval& velocities, const DomainGeometry& geometry) {
  const std::size_t side = histogram.rows;
  const auto bins = static_cast<double>(side);
  const auto new_place = [&](std::size_t edge) {
    return bins *
           velocities.fraction(histogram.y.low + histogram.y.width() * static_cast<double>(edge) / bins);
  };
  std::vector<double> weights(side * side);
  for (std::size_t old = 0; old < side; ++old) {
    // An old bin is no wider than a new one, so it meets at most two.
    const double from = new_place(old), to = new_place(old + 1);
    const std::size_t lower = bin_at(from, side), upper = bin_at(to, side);
    const double upper_share = upper > lower ? (to - static_cast<double>(upper)) / (to - from) : 0;
    for (std::size_t x = 0; x < side; ++x) {
      weights[x * side + lower] += histogram.values[x * side + old] * (1 - upper_share);
      weights[x * side + upper] += histogram.values[x * side + old] * upper_share;
    }
  }
  Frame frame{histogram.time, histogram.x, velocities, side, side, {}};
  const auto below = [&](std::size_t edge) {
    return geometry.share_below(0, static_cast<double>(edge) / bins);
  };
  for (std::size_t x = 0; x < side; ++x) {
    const double per_weight = bins / (geometry.volume() * (below(x + 1) - below(x)) * velocities.width());
    for (std::size_t v = 0; v < side; ++v)
      frame.values.push_back(finite_float(weights[x * side + v] * per_weight));
  }
  return frame;
}

}  // namespace sparsepic::pictures
