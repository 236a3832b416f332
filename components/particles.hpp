#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>

#include "components/buffer.hpp"
#include "components/components.hpp"

namespace sparsepic {

// Columns are padded to a multiple of the widest vector.
constexpr std::size_t row_padding = 8;
constexpr std::size_t padded_rows(std::size_t count) {
  return (count + row_padding - 1) / row_padding * row_padding;
}

struct SpeciesInfo {
  std::string name;
  std::size_t index = 0;  // its place in the scene
  double charge = -1;
  double mass = 1;

  std::size_t count = 0;       // on this rank
  std::uint64_t first_id = 0;  // at loading, this rank holds the ids from here on
  // The totals over all ranks change only between steps.
  std::uint64_t total_count = 0;
  std::uint64_t next_id = 0;  // a particle with this id or a higher one was born in this step

  bool has_weights = false;
  double weight_scale = 1;  // a particle's weight is this, times its entry in the weight column if any
  double total_weight = 0;
  double birth_weight = 1;   // of a newborn that is given no other
  double born_weight = 0;    // that this rank has added in this step
  double heaviest_born = 0;  // the largest weight among those
  std::int64_t every = 1;    // steps from one push to the next
  bool is_resting = false;   // it is not pushed in this pass
  // Of a species that is not pushed in every step: the first rows, which stay as they are until it is.
  std::size_t settled_count = 0;
  double settled_weight = 0;
  std::uint64_t settlings = 0;  // counts the changes to those rows

  double loaded_velocity_time = 0;  // when the velocities were taken, relative to the positions
  std::uint64_t reorderings = 0;    // counts sorts, for whoever caches by row
};

// The table of one species' particles.
struct Species : SpeciesInfo {
  std::array<Buffer<double>, components::slot_count> columns;  // by slot; an unused one is empty
  Buffer<std::uint64_t> id;  // unique: the place in the order loaded, and then of birth

  std::size_t capacity() const { return id.size(); }
  Buffer<double>& column(const Column& which, int axis = 0) { return columns[which.slot + axis]; }
  const Buffer<double>& column(const Column& which, int axis = 0) const { return columns[which.slot + axis]; }
};

// A particle to be created. Its position is in finest cells, and its added columns start at zero.
struct Newborn {
  std::size_t species = 0;
  std::array<double, 3> position{}, velocity{};
  // It has been flying straight on from there for this time, and meets any wall on the way.
  double flight = 0;
  double weight = 0;  // in physical particles; 0 stands for its species' birth_weight
  int surface = -1;   // the index of the one that it leaves, and takes its charge from
};

// A particle that has been created, at the end of its flight and before any wall has acted on it.
struct BirthRecord : Newborn {
  std::int64_t span = 1;          // the steps that the push which caused it has covered
  std::array<double, 3> start{};  // of its flight
};

}  // namespace sparsepic
