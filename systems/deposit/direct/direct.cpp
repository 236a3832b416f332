#include "systems/deposit/direct/direct.hpp"

#include <algorithm>
#include <bit>

#include "engine/api/parallel.hpp"
#include "systems/deposit/direct/kernel.hpp"
#include "systems/simd/dispatch.hpp"

namespace sparsepic {
namespace {

constexpr int max_run_bits = 4;

// Each axis has enough bits for its nodes. The fastest counts cells, since the tiles overhang.
LineIndex line_index(const Mesh& mesh, const Grid& grid) {
  std::array<int, 3> shift{};
  for (int axis = mesh.dimension - 1; axis > 0; --axis)
    shift[axis - 1] =
        shift[axis] + (axis == mesh.dimension - 1 ? grid.levels[axis]
                                                  : static_cast<int>(std::bit_width(grid.nodes(axis) - 1)));
  LineIndex index{Locator(mesh, grid.levels, shift)};
  for (int axis = 0; axis < mesh.dimension; ++axis) {
    index.behind[axis] = grid.line(axis).behind << shift[axis];
    index.wrap[axis] = grid.line(axis).wrap << shift[axis];
  }
  return index;
}

// The charge of one grid, while it is summed.
class GridSum {
 public:
  GridSum(const Mesh& mesh, const Grid& grid)
      : index_(line_index(mesh, grid)),
        line_(grid.line(mesh.dimension - 1)),
        lines_per_x_(mesh.dimension == 3 ? grid.nodes(1) : 1),
        run_bits_(std::min(grid.levels[mesh.dimension - 1], max_run_bits)),
        tile_length_((1 << run_bits_) + mesh.degree),
        tiles_((mesh.dimension == 1 ? line_.cells : grid.nodes(0) << index_.locator.shift[0]) >> run_bits_),
        sum_(tiles_, tile_length_, power(mesh.degree + 1, mesh.dimension - 1)) {}

  double memory(const Setup& setup) const {
    return sum_.memory(setup) + static_cast<double>(tiles_ * (8 * tile_length_ + 1));
  }

  void begin(const Context& context) {
    if (!values_) {
      values_ = Buffer<double>(tiles_ * tile_length_);
      occupied_ = Buffer<std::uint8_t>(tiles_);
    }
    sum_.begin(context, values_.span(), occupied_.span());
  }

  void add(const Chunk& chunk, DepositKernel kernel, const ReadAxes& position, const double* weight) {
    sum_.add(chunk, [&](TileSum::Draft draft) {
      kernel(index_, run_bits_, position, weight, padded_rows(chunk.count), draft);
    });
  }

  bool needs_settled_rows() const { return sum_.needs_settled_rows(); }
  void admit_newborn(const Context& context) { sum_.admit_newborn(context); }

  // Folds the tiles, with their overhangs, into each line of nodes.
  void end(std::span<double> charge) {
    sum_.end();
    const std::size_t length = line_.nodes;
    const std::size_t per_line = line_.cells >> run_bits_;
    parallel_each(charge.size() / length, static_cast<double>(length), [&](std::size_t line) {
      double* nodes = charge.data() + line * length;
      std::fill_n(nodes, length, 0.0);
      const std::size_t first_tile =
          ((line / lines_per_x_) << index_.locator.shift[0] >> run_bits_) + line % lines_per_x_ * per_line;
      for (std::size_t run = 0; run < per_line; ++run) {
        const std::size_t tile = first_tile + run;
        if (occupied_[tile] == 0) continue;
        for (std::size_t i = 0; i < tile_length_; ++i)
          nodes[((run << run_bits_) + i) & line_.wrap] += values_[tile * tile_length_ + i];
      }
    });
  }

 private:
  LineIndex index_;
  NodeLine line_;  // the fastest axis
  std::size_t lines_per_x_;
  int run_bits_;
  std::size_t tile_length_;
  std::size_t tiles_;
  TileSum sum_;
  Buffer<double> values_;
  Buffer<std::uint8_t> occupied_;
};

class DirectDeposit : public ParticleWork {
 public:
  explicit DirectDeposit(Setup& setup)
      : dimension_(setup.mesh.dimension), kernel_(with_isa(setup.isa, [&]<Isa Set>() {
          return deposit_kernel<Set>(dimension_, setup.mesh.degree);
        })) {
    for (const Grid& grid : setup.mesh.grids)
      setup.reserve(grids_.emplace_back(setup.mesh, grid).memory(setup));
  }

  void begin(const Context& context) override {
    for (GridSum& grid : grids_) grid.begin(context);
  }

  void process(const Chunk& chunk) override {
    const ReadAxes position = read_axes(chunk, components::position, dimension_);
    for (GridSum& grid : grids_) grid.add(chunk, kernel_, position, chunk.read(components::weight).data());
  }

  bool needs_settled_rows() const override { return grids_.front().needs_settled_rows(); }

  void admit_newborn(const Context& context) override {
    for (GridSum& grid : grids_) grid.admit_newborn(context);
  }

  void end(const Context& context) override {
    parallel_each(grids_.size(), large_cost,
                  [&](std::size_t g) { grids_[g].end(context.write(components::charge, g)); });
  }

 private:
  int dimension_;
  DepositKernel kernel_;
  std::vector<GridSum> grids_;
};

}  // namespace

void install_direct_deposit(Setup& setup) {
  using namespace components;
  setup.add_particle_task("", Access().reads(position).reads(weight).writes(charge),
                          std::make_shared<DirectDeposit>(setup));
}

}  // namespace sparsepic
