#include "engine/world/rows.hpp"

#include <algorithm>
#include <utility>

namespace sparsepic {
namespace {

template <class T>
void reallocate(Buffer<T>& column, std::size_t rows, std::size_t capacity) {
  Buffer<T> moved(capacity);
  std::copy_n(column.data(), rows, moved.data());
  column = std::move(moved);
}

}  // namespace

void fit_rows(Species& species, std::size_t count) {
  constexpr std::size_t slack = 1024;
  // The newborn start at any row, and are padded from there.
  const std::size_t needed = count + row_padding;
  if (needed <= species.capacity() && species.capacity() <= needed + needed / 2 + 2 * slack) return;
  const std::size_t capacity = padded_rows(needed + needed / 4 + slack);
  for (Buffer<double>& column : species.columns)
    if (column) reallocate(column, species.count, capacity);
  reallocate(species.id, species.count, capacity);
}

void give_weights(Species& species) {
  if (std::exchange(species.has_weights, true)) return;
  species.column(components::weight) = Buffer<double>(species.capacity());
  std::fill_n(species.column(components::weight).data(), species.count, 1.0);
}

void append_row(Species& species, const Newborn& particle, std::uint64_t id) {
  const std::size_t row = species.count++;
  for (Buffer<double>& column : species.columns)
    if (column) column[row] = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (Buffer<double>& position = species.column(components::position, axis))
      position[row] = particle.position[axis];
    species.column(components::velocity, axis)[row] = particle.velocity[axis];
  }
  if (species.has_weights) species.column(components::weight)[row] = particle.weight / species.weight_scale;
  species.id[row] = id;
}

void close_gaps(Species& species, std::span<const Gap> gaps) {
  std::size_t end = species.count, open = gaps.size();
  const auto skip_gaps_at_end = [&](std::size_t current) {
    for (; open > current + 1 && gaps[open - 1].first + gaps[open - 1].count == end; --open)
      end = gaps[open - 1].first;
  };
  for (std::size_t current = 0; current < open; ++current) {
    const std::size_t gap_end = gaps[current].first + gaps[current].count;
    for (std::size_t row = gaps[current].first; row < gap_end; ++row) {
      skip_gaps_at_end(current);
      if (end == gap_end) {  // nothing is left behind this gap
        species.count = row;
        return;
      }
      --end;
      for (Buffer<double>& column : species.columns)
        if (column) column[row] = column[end];
      species.id[row] = species.id[end];
    }
  }
  species.count = end;
}

}  // namespace sparsepic
