#include "systems/average/birth_sample.hpp"

#include <algorithm>
#include <cmath>

#include "engine/api/plan.hpp"
#include "engine/api/rates.hpp"
#include "engine/platform/ranks.hpp"

namespace sparsepic {
namespace {

constexpr std::size_t birth_row = BirthLoads::row_length;

std::size_t digest_rows() { return std::max(1024, ranks::count()); }

bool has_digest(const Scene& scene, std::int64_t span) {
  return span > 1 && (scene.features & with_auto_grids) != 0;
}

// One whose flight has crossed a wall counts at its mirror image.
std::vector<double> birth_rows(const Context& context, const SpeciesInfo& species, std::int64_t span) {
  const Mesh& mesh = context.mesh();
  const double cells = mesh.finest_cells();
  std::vector<double> rows;
  for (const BirthRecord& birth : context.births()) {
    if (birth.species != species.index || birth.span != span) continue;
    for (const double u : birth.position)
      rows.push_back(std::clamp(u > cells ? 2 * cells - u : std::abs(u), 0.0, mesh.highest_position()));
    rows.push_back(birth.weight);
  }
  return rows;
}

void fill_digest(std::span<const double> rows, std::span<double> digest) {
  std::ranges::fill(digest, 0.0);
  const ranks::Share own = ranks::share(digest_rows());
  const std::size_t count = rows.size() / birth_row, kept = std::min<std::size_t>(count, own.count);
  for (std::size_t k = 0; k < kept; ++k) {
    const std::span<double> row = digest.subspan((own.first + k) * birth_row, birth_row);
    std::ranges::copy(rows.subspan(k * count / kept * birth_row, birth_row), row.begin());
    row.back() *= static_cast<double>(count) / static_cast<double>(kept);
  }
}

// Those of a long push are always wanted, since a later window may have no push of its own.
bool wants_births(const Clock& clock, std::int64_t span, const Averaging& averaging, const Scene& scene) {
  if (clock.stage != Stage::step) return false;
  return span > 1 ? is_pushed_in(clock.row, span) : averaging.samples(clock.row + 1, scene.steps);
}

void sample_births(const Context& context, const Scene& scene, std::size_t span_index, std::int64_t span,
                   BirthLoads& loads) {
  for (const SpeciesInfo& species : context.species()) {
    const std::vector<double> rows = birth_rows(context, species, span);
    const int part = event_part(scene, span_index, species.index);
    loads.deposit(rows, context.write(components::birth_sample, part));
    if (has_digest(scene, span)) fill_digest(rows, context.write(components::birth_digest, part));
  }
}

}  // namespace

std::size_t digest_bytes(const Mesh& /*mesh*/, int /*part*/) {
  return digest_rows() * birth_row * sizeof(double);
}

void BirthLoads::deposit(std::span<const double> rows, std::span<double> loads) {
  const std::size_t count = rows.size() / row_length;
  carriers_.make_room(count, dimension_, 1);
  for (std::size_t k = 0; k < padded_rows(count); ++k) {
    const auto entry = [&](std::size_t place) { return k < count ? rows[k * row_length + place] : 0; };
    for (int axis = 0; axis < dimension_; ++axis) carriers_.position(axis)[k] = entry(axis);
    carriers_.amount(0)[k] = entry(row_length - 1);
  }
  loads_->deposit(carriers_.positions(), carriers_.amount(0), count, loads);
}

void install_birth_sample(Setup& setup, const Averaging& averaging, std::shared_ptr<BirthLoads> loads) {
  using namespace components;
  if (std::ranges::none_of(setup.plan().tasks, [](const Task& task) { return task.access.creating; })) return;
  const Scene& scene = setup.scene;
  const std::vector<std::int64_t> spans = spans_of(scene);
  Access access = Access().reads(position);
  for (std::size_t k = 0; k < spans.size(); ++k)
    for (std::size_t s = 0; s < scene.species.size(); ++s) {
      access.writes(birth_sample, event_part(scene, k, s));
      if (has_digest(scene, spans[k])) access.writes(birth_digest, event_part(scene, k, s));
    }
  setup.add_task("births", access,
                 [&scene, &averaging, spans, loads = std::move(loads)](const Context& context) {
                   for (std::size_t k = 0; k < spans.size(); ++k)
                     if (wants_births(context.clock(), spans[k], averaging, scene))
                       sample_births(context, scene, k, spans[k], *loads);
                 });
}

}  // namespace sparsepic
