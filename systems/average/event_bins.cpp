#include "systems/average/event_bins.hpp"

#include <algorithm>
#include <cmath>

#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/shared/surfaces/impacts.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t event_row = 4;

// A newborn whose flight has crossed a wall counts at its mirror image.
template <class Visit>
void for_each_event(const Context& context, const Measurement& measurement, std::int64_t span,
                    const Visit& visit) {
  if (measurement.items == Items::impacts) {
    for (const Impact& impact : context.read(components::impacts))
      if (impact.species == measurement.species && impact.span == span) visit(impact);
    return;
  }
  const Mesh& mesh = context.mesh();
  const double cells = mesh.finest_cells(), mass = context.species()[measurement.species].mass;
  for (const BirthRecord& birth : context.births()) {
    if (birth.species != measurement.species || birth.span != span) continue;
    std::array<double, 3> position = birth.position;
    for (double& u : position)
      u = std::clamp(u > cells ? 2 * cells - u : std::abs(u), 0.0, mesh.highest_position());
    const auto& [vx, vy, vz] = birth.velocity;
    visit(Impact{birth.surface,
                 birth.species,
                 position,
                 birth.velocity,
                 {},
                 birth.weight,
                 mass * (vx * vx + vy * vy + vz * vz) / 2,
                 span});
  }
}

}  // namespace

bool EventBins::can_happen(const Plan& plan, Items items) {
  return std::ranges::any_of(plan.tasks, [&](const Task& task) {
    return items == Items::births ? task.access.creating : task.access.changes(components::impacts);
  });
}

void EventBins::declare(Access& access) {
  access.reads(components::position).reads_if_present(components::impacts);
}

std::span<const double> EventBins::rows_of(const Context& context, const Measurement& measurement,
                                           std::int64_t span) {
  rows_.clear();
  for_each_event(context, measurement, span, [&](const Impact& event) {
    rows_.insert(rows_.end(), {event.position[0], event.position[1], event.position[2], event.weight});
  });
  return rows_;
}

void EventBins::fill(const Context& context, const Measurement& measurement, std::int64_t span,
                     std::span<double> bins) {
  if (measurement.bins == Bins::nodes) return deposit(rows_of(context, measurement, span), bins);
  std::ranges::fill(bins, 0.0);
  for_each_event(context, measurement, span, [&](const Impact& event) {
    const std::optional<std::size_t> bin = measurement.bins == Bins::own
                                               ? measurement.binning->bin_of(scene_, event)
                                               : energies_.of(event.energy / scene_.elementary_charge());
    if (bin) bins[*bin] += event.weight;
  });
}

std::size_t EventBins::digest_size() { return std::max(1024, ranks::count()) * event_row; }

void EventBins::fill_digest(const Context& context, const Measurement& measurement, std::int64_t span,
                            std::span<double> digest) {
  const std::span<const double> rows = rows_of(context, measurement, span);
  std::ranges::fill(digest, 0.0);
  const ranks::Share own = ranks::share(digest.size() / event_row);
  const std::size_t count = rows.size() / event_row, kept = std::min<std::size_t>(count, own.count);
  for (std::size_t k = 0; k < kept; ++k) {
    const std::span<double> row = digest.subspan((own.first + k) * event_row, event_row);
    std::ranges::copy(rows.subspan(k * count / kept * event_row, event_row), row.begin());
    row.back() *= static_cast<double>(count) / static_cast<double>(kept);
  }
}

void EventBins::deposit(std::span<const double> rows, std::span<double> loads) {
  const std::size_t count = rows.size() / event_row;
  carriers_.make_room(count, scene_.mesh.dimension, 1);
  for (std::size_t k = 0; k < padded_rows(count); ++k) {
    const auto entry = [&](std::size_t place) { return k < count ? rows[k * event_row + place] : 0; };
    for (int axis = 0; axis < scene_.mesh.dimension; ++axis) carriers_.position(axis)[k] = entry(axis);
    carriers_.amount(0)[k] = entry(event_row - 1);
  }
  loads_->deposit(carriers_.positions(), carriers_.amount(0), count, loads);
}

}  // namespace sparsepic
