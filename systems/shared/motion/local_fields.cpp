#include "systems/shared/motion/local_fields.hpp"

namespace sparsepic {

LocalFields::LocalFields(const Scene& scene) {
  for (int axis = 0; axis < 3; ++axis) {
    const double value = scene.magnetic[axis].is_constant() ? scene.magnetic[axis].value() : 0;
    uniform_.rows[axis].fill(value);
    has_uniform_ |= value != 0;
  }
}

ReadAxes LocalFields::electric(const Chunk& chunk, int axes) {
  static constexpr std::array<double, chunk_size> zeros{};
  ReadAxes field = read_axes(chunk, components::electric, axes);
  for (const double*& column : field)
    if (column == nullptr) column = zeros.data();
  return field;
}

ReadAxes LocalFields::magnetic(const Chunk& chunk) const {
  ReadAxes field = read_axes(chunk, components::magnetic, 3);
  if (!has_uniform_ && field == ReadAxes{}) return field;
  for (int axis = 0; axis < 3; ++axis)
    if (field[axis] == nullptr) field[axis] = uniform_.rows[axis].data();
  return field;
}

}  // namespace sparsepic
