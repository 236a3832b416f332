#include "systems/load/shared_positions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "engine/text/nearest_name.hpp"
#include "systems/shared/sampling/profile.hpp"

namespace sparsepic {
namespace {

bool are_proportional(const Expression& a, const Expression& b, const MeshShape& mesh) {
  constexpr int places = 4096;
  Evaluator first(a), second(b);
  std::vector<std::array<double, 2>> values;
  std::array<double, 2> peak{};
  for (int place = 1; place <= places; ++place) {
    const Point point = scattered_place(mesh, place);
    values.push_back({first(point), second(point)});
    peak = {std::max(peak[0], values.back()[0]), std::max(peak[1], values.back()[1])};
  }
  return std::ranges::none_of(values, [&](const std::array<double, 2>& value) {
    return std::abs(value[0] * peak[1] - value[1] * peak[0]) > 1e-9 * peak[0] * peak[1];
  });
}

void refuse_other_shape(const Options& table, const SpeciesSpec& leader, const MeshShape& mesh,
                        const SpeciesSpec& spec) {
  for (const char* key : {"density", "number_density"})
    if (const std::optional<Value> shape = table.find(key);
        shape && (leader.rows || !are_proportional(spec.density, leader.density, mesh)))
      shape->reject(
          fmt::format("cannot set the shape, which comes with the positions of '{}'; remove it for "
                      "the same density, or give mean_density for another",
                      leader.name));
}

}  // namespace

std::vector<std::optional<std::size_t>> read_leaders(const Options& all_species) {
  const std::vector<std::string> names = all_species.keys();
  const auto key_of = [&](std::size_t s) { return all_species.table(names[s]).find("positions"); };
  std::vector<std::optional<std::size_t>> leaders(names.size());
  for (std::size_t s = 0; s < names.size(); ++s) {
    if (!all_species.required(names[s]).is_table() || !key_of(s)) continue;
    const Value value = *key_of(s);
    const std::string name = value.text();
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) value.reject(fmt::format("unknown species '{}'{}", name, suggest(name, names)));
    if (value.is_faulty()) continue;
    std::size_t last = found - names.begin();
    while (leaders[last]) last = *leaders[last];
    if (last == s)
      value.reject(
          fmt::format("leads back to '{}' itself; one species must have positions of its own", names[s]));
    else
      leaders[s] = found - names.begin();
  }
  return leaders;
}

void follow_leader(const Options& table, const SpeciesSpec& leader, const MeshShape& mesh,
                   SpeciesSpec& spec) {
  const bool has_density = table.find("mean_density") || table.find("number_density");
  const double leader_density = leader.mean_density;
  if (spec.weight && !has_density) {
    spec.count = leader.count;
    spec.mean_density = mesh.geometry().mean_density(*spec.weight * static_cast<double>(spec.count));
  } else if (!has_density) {
    spec.mean_density = leader_density;
  }
  for (const char* key : {"particles", "particles_per_cell", "weight"})
    if (const std::optional<Value> amount = table.find(key); amount && spec.count != leader.count)
      amount->reject(fmt::format(
          "gives {} particles, but '{}' has {} positions; remove it to take one particle for each",
          spec.count, leader.name, leader.count));
  spec.count = leader.count;
  // Equal densities then give equal weights, however the count was rounded.
  if (leader.weight && !spec.weight)
    spec.weight = *leader.weight * (leader_density > 0 ? spec.mean_density / leader_density : 1);
  if (leader.count == 0 && leader_density == 0 && spec.mean_density > 0)
    table.required("positions")
        .reject(
            fmt::format("'{}' starts empty, so it has no positions for this species' density", leader.name));
  refuse_other_shape(table, leader, mesh, spec);
  spec.density = leader.density;
}

}  // namespace sparsepic
