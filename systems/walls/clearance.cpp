#include "systems/walls/clearance.hpp"

#include <algorithm>
#include <bit>

#include "systems/shared/simd/dispatch.hpp"

namespace sparsepic {
namespace {

// Up to eight times as fine as the mesh. A longer step than `farthest` of its cells is always traced.
constexpr int farthest = 24;
Levels map_levels(const MeshShape& mesh) {
  constexpr int finer = 3, most_bits = 22;
  Levels levels = mesh.finest_levels();
  for (int axis = 0; axis < mesh.dimension; ++axis) levels[axis] += finer;
  while (level_sum(levels) > most_bits) --*std::ranges::max_element(levels);
  return levels;
}

}  // namespace

double Clearance::bytes(const MeshShape& mesh) {
  return 3 * static_cast<double>(cell_count(map_levels(mesh)));
}

Clearance::Clearance(const Surfaces& surfaces, const MeshShape& mesh, Isa isa)
    : geometry_(mesh.geometry(map_levels(mesh))),
      distance_(cell_count(map_levels(mesh))),
      kernel_(with_isa(isa, [&]<Isa Set>() { return near_kernel<Set>(mesh.dimension); })) {
  for (int axis = 0; axis < 3; ++axis) {
    cells_[axis] = geometry_.axes[axis].cells();
    per_position_[axis] = geometry_.axes[axis].end() / mesh.finest_cells();
    per_length_[axis] = 1 / geometry_.axes[axis].width();
  }
  Solids solids(surfaces, mesh);
  mark_plasma(solids, {}, cells_);
  find_slabs();
  std::vector<std::uint8_t> clear = distance_;
  for (int round = 1; round < farthest; ++round) {
    for (int axis = 0; axis < mesh.dimension; ++axis) erode(clear, axis);
    std::ranges::transform(distance_, clear, distance_.begin(), std::plus<std::uint8_t>());
  }
}

// Sets the cells to 1 that are sure to hold plasma alone.
void Clearance::mark_plasma(Solids& solids, const Corner& low, const Corner& high) {
  constexpr double overlap = 1e-6;
  Region region{};
  int longest = 0;
  for (int axis = 0; axis < geometry_.dimension; ++axis) {
    const MeshAxis& along = geometry_.axes[axis];
    region[axis] = {along.coordinate(static_cast<double>(low[axis]) - overlap),
                    along.coordinate(static_cast<double>(high[axis]) + overlap)};
    if (high[axis] - low[axis] > high[longest] - low[longest]) longest = axis;
  }
  const std::optional<int> body = solids.body_throughout(region);
  for (std::size_t x = low[0]; body == Solids::plasma && x < high[0]; ++x)
    for (std::size_t y = low[1]; y < high[1]; ++y)
      std::fill_n(&distance_[(x * cells_[1] + y) * cells_[2] + low[2]], high[2] - low[2], 1);
  if (body || high[longest] - low[longest] == 1) return;
  Corner middle_high = high, middle_low = low;
  middle_high[longest] = middle_low[longest] = (low[longest] + high[longest]) / 2;
  mark_plasma(solids, low, middle_high);
  mark_plasma(solids, middle_low, high);
}

void Clearance::find_slabs() {
  for (int axis = 0; axis < geometry_.dimension; ++axis) {
    const std::size_t cells = cells_[axis], stride = (axis < 1 ? cells_[1] : 1) * (axis < 2 ? cells_[2] : 1);
    std::vector<std::uint8_t> clear(cells, 1);
    for (const std::uint8_t* next = distance_.data(); next != distance_.data() + distance_.size();)
      for (std::uint8_t& layer : clear)
        for (const std::uint8_t* const end = next + stride; next != end; ++next) layer &= *next;
    std::uint64_t slabs = 0;
    for (std::size_t cell = 0; cell < cells; ++cell)
      for (std::size_t slab = cell * slab_count / cells;
           clear[cell] == 0 && slab * cells < (cell + 1) * slab_count; ++slab)
        slabs |= std::uint64_t{1} << slab;
    near_slabs_[axis] = slabs | std::rotl(slabs, 1) | std::rotr(slabs, 1);
  }
}

// A cell stays clear if both of its neighbours are. Beyond a wall, all is.
void Clearance::erode(std::vector<std::uint8_t>& clear, int axis) const {
  const std::size_t stride = (axis < 1 ? cells_[1] : 1) * (axis < 2 ? cells_[2] : 1),
                    line = stride * cells_[axis];
  std::vector<std::uint8_t> padded(line + 2 * stride, 1);
  for (std::uint8_t* own = clear.data(); own != clear.data() + clear.size(); own += line) {
    std::copy_n(own, line, padded.data() + stride);
    if (!geometry_.axes[axis].walled) {
      std::copy_n(own + line - stride, stride, padded.data());
      std::copy_n(own, stride, padded.data() + stride + line);
    }
    const std::uint8_t *const before = padded.data(), *const after = before + 2 * stride;
    for (std::size_t i = 0; i < line; ++i) own[i] &= before[i] & after[i];
  }
}

RowBits Clearance::rows_near(const ReadAxes& position, const ReadAxes& velocity, std::size_t rows,
                             double time) const {
  SlabSieve sieve{near_slabs_, per_position_[0] / geometry_.axes[0].end() * slab_count, {}};
  for (int axis = 0; axis < geometry_.dimension; ++axis)
    sieve.fastest[axis] = 0.999 * geometry_.axes[axis].length / slab_count / time;
  return kernel_(sieve, position, velocity, rows);
}

}  // namespace sparsepic
