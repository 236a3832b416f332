#include "engine/run/subcycling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/api/rates.hpp"

namespace sparsepic {

Subcycling::Subcycling(World& world, const std::vector<Task>& tasks, const Dependencies& dependencies,
                       const std::vector<Array<double>>& fields, const Scheduler& schedule)
    : world_(world) {
  std::size_t values = 0;
  for (int g = 0; g < world.mesh.grid_count(); ++g) {
    std::span<double>& field = field_.emplace_back();
    for (const Array<double>& component : fields)
      if (field.empty()) field = world.doubles(component, g);
    values += field.size();
  }
  for (const Species& species : world.species) {
    first_young_ids_.push_back(static_cast<double>(species.next_id));
    if (species.every > 1 && std::ranges::count(groups_, species.every, &Group::every) == 0)
      groups_.push_back({species.every, std::vector<double>(values)});
  }

  const Selection pushing = dependencies.needed_for([](const Task& task) {
    return task.advances || task.access.has(Mode::read_before_events) ||
           task.access.changes(components::order);
  });
  pass_ = std::make_unique<Executor>(schedule(pushing), tasks, world);

  // What lies between the nodal field and that pass.
  Selection between = dependencies.needed_for([&](const Task& producer) {
    for (const Task& task : tasks)
      for (const Use& use : task.access.uses)
        if (pushing[task.index] && use.mode == Mode::read_previous && use.component.slot < 0 &&
            producer.access.changes(use.component))
          return true;
    return false;
  });
  const Selection solving = dependencies.needed_for([&](const Task& task) {
    return std::ranges::any_of(fields, [&](const Component& field) { return task.access.changes(field); });
  });
  const Selection standing = dependencies.without_advancing();
  for (std::size_t task = 0; task < between.size(); ++task)
    between[task] = between[task] && standing[task] && !solving[task];
  to_particles_ = std::make_unique<Executor>(schedule(between), tasks, world);
  settle_all();
}

void Subcycling::list_arrays(LastingArrays& arrays) {
  arrays["first young ids"] = {first_young_ids_};
  for (Group& group : groups_) {
    arrays[fmt::format("field sum for every {}", group.every)] = {group.field_sum, Lifetime::grids};
    arrays[fmt::format("steps summed for every {}", group.every)] = {{&group.steps_summed, 1},
                                                                     Lifetime::grids};
  }
}

bool Subcycling::starts_longest_sum() const {
  return groups_.empty() || std::ranges::max_element(groups_, {}, &Group::every)->steps_summed == 0;
}

// It follows from the rows and the ids alone, so that a resumed run settles the same ones.
void Subcycling::settle(Species& species) {
  std::size_t rows = species.count;
  while (rows > 0 && static_cast<double>(species.id[rows - 1]) >= first_young_ids_[species.index]) --rows;
  // Kernels take whole vectors, and would otherwise read the first young rows as the settled ones' padding.
  species.settled_count = rows / row_padding * row_padding;
  const double* const weights = species.column(components::weight).data();
  species.settled_weight =
      species.weight_scale * (species.has_weights
                                  ? std::accumulate(weights, weights + species.settled_count, 0.0)
                                  : static_cast<double>(species.settled_count));
  ++species.settlings;
}

void Subcycling::settle_all() {
  for (Species& species : world_.species) {
    species.is_resting = species.every > 1;
    if (species.is_resting) settle(species);
  }
  world_.divide_into_blocks();
}

void Subcycling::swap_field(std::vector<double>& values) {
  auto next = values.begin();
  for (const std::span<double> grid : field_) next = std::swap_ranges(grid.begin(), grid.end(), next);
}

void Subcycling::before_step() {
  bool pushed = false;
  for (Group& group : groups_) {
    auto sum = group.field_sum.begin();
    for (const std::span<double> grid : field_)
      sum = std::transform(grid.begin(), grid.end(), sum, sum, std::plus());
    ++group.steps_summed;
    if (!is_pushed_in(world_.clock.step, group.every)) continue;
    push(group);
    pushed = true;
  }
  if (pushed) gather_everywhere();
}

// A slow push moves particles with no deposit after it, so they may reach tiles that the last one found
// empty.
void Subcycling::gather_everywhere() {
  std::vector<std::vector<std::byte>> found(world_.mesh.layer_count());
  for (int layer = 0; layer < std::ssize(found); ++layer) {
    const std::span<std::byte> occupied = world_.bytes(components::occupancy, layer);
    found[layer].assign(occupied.begin(), occupied.end());
    std::ranges::fill(occupied, std::byte{1});
  }
  to_particles_->run();
  for (int layer = 0; layer < std::ssize(found); ++layer)
    std::ranges::copy(found[layer], world_.bytes(components::occupancy, layer).begin());
}

void Subcycling::push(Group& group) {
  for (double& value : group.field_sum) value /= group.steps_summed;
  swap_field(group.field_sum);
  gather_everywhere();
  for (Species& species : world_.species) species.is_resting = species.every != group.every;
  world_.divide_into_blocks();
  world_.clock.span = group.every;
  pass_->run();
  world_.clock.span = 1;
  swap_field(group.field_sum);
  std::ranges::fill(group.field_sum, 0.0);
  group.steps_summed = 0;

  for (Species& species : world_.species) {
    species.is_resting = species.every > 1;
    if (species.every != group.every) continue;
    first_young_ids_[species.index] = static_cast<double>(species.next_id);
    settle(species);
  }
  world_.divide_into_blocks();
}

std::vector<double> Subcycling::seconds() const {
  std::vector<double> both = pass_->seconds();
  std::ranges::transform(both, to_particles_->seconds(), both.begin(), std::plus());
  return both;
}

}  // namespace sparsepic
