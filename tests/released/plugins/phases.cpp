// A system for every phase, at degree 1 and with no magnetic field, that relies on the documented layouts.
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <numbers>
#include <sparsepic/plugin.hpp>
#include <string>
#include <vector>

namespace {

using namespace sparsepic;
using namespace sparsepic::components;
using Cell = std::array<std::size_t, 3>;
using Position = std::array<double, 3>;

std::size_t cells(const Layer& layer, int axis) { return std::size_t{1} << layer.levels[axis]; }
const Layer& layer_of(const Mesh& mesh, int g) { return mesh.layers[mesh.grids[g].layer]; }
int grid_total(const Mesh& mesh) { return static_cast<int>(mesh.grids.size()); }
bool has(int k, int axis) { return (k >> axis & 1) != 0; }

Cell cell_of(const Layer& layer, std::size_t box) {
  Cell cell{};
  for (int axis = 0; axis < 3; ++axis) cell[axis] = (box >> layer.shift[axis]) % cells(layer, axis);
  return cell;
}

// The node at a corner of a cell, with x slowest.
std::size_t node_of(const Layer& layer, const Cell& cell, int corner = 0) {
  std::size_t node = 0;
  for (int axis = 0; axis < 3; ++axis)
    node = node * cells(layer, axis) + (cell[axis] + has(corner, axis)) % cells(layer, axis);
  return node;
}

// The coefficient of monomial k in the hat function of a corner.
double hat(int corner, int k) {
  if ((corner & ~k) != 0) return 0;
  return (has(k ^ corner, 0) + has(k ^ corner, 1) + has(k ^ corner, 2)) % 2 == 0 ? 1 : -1;
}

struct Place {
  std::size_t box = 0;
  Position xi{};

  Place(const Mesh& mesh, const Layer& layer, const Position& x) {
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const double u = std::ldexp(x[axis], layer.levels[axis] - mesh.level);
      box += std::size_t(u) << layer.shift[axis];
      xi[axis] = u - std::floor(u);
    }
  }
  double monomial(int k) const {
    return (has(k, 0) ? xi[0] : 1) * (has(k, 1) ? xi[1] : 1) * (has(k, 2) ? xi[2] : 1);
  }
};

// Calls f(node, share) for the nodes around a position.
template <class F>
void each_node(const Mesh& mesh, const Layer& layer, const Position& x, F f) {
  const Place place(mesh, layer, x);
  for (int corner = 0; corner < mesh.monomials(); ++corner)
    for (int k = 0; k < mesh.monomials(); ++k)
      f(node_of(layer, cell_of(layer, place.box), corner), hat(corner, k) * place.monomial(k));
}

// Calls f(position, charge).
template <class F>
void each_particle(const Context& context, F f) {
  for (const auto& species : context.species()) {
    const auto w = context.read(species, weight, 0);
    for (std::size_t i = 0; i < species.count; ++i) {
      Position x{};
      for (int axis = 0; axis < context.mesh().dimension; ++axis)
        x[axis] = context.read(species, position, axis)[i];
      f(x, species.charge * species.weight_scale * (w.empty() ? 1 : w[i]));
    }
  }
}

// Calls f(fine box, j, coarse box, k, c), where the coarse monomial k holds c times the fine monomial j.
template <class F>
void each_shift(const Mesh& mesh, const Layer& fine, const Layer& coarse, F f) {
  for (std::size_t box = 0; box < fine.boxes(); ++box) {
    Position x{};
    for (int axis = 0; axis < mesh.dimension; ++axis)
      x[axis] = std::ldexp(static_cast<double>(cell_of(fine, box)[axis]), mesh.level - fine.levels[axis]);
    const Place origin(mesh, coarse, x);
    for (int k = 0; k < mesh.monomials(); ++k)
      for (int j = 0; j < mesh.monomials(); ++j) {
        if ((j & ~k) != 0) continue;
        double c = origin.monomial(k ^ j);
        for (int axis = 0; axis < 3; ++axis)
          if (has(j, axis)) c = std::ldexp(c, coarse.levels[axis] - fine.levels[axis]);
        f(box, j, origin.box, k, c);
      }
  }
}

int leaf_of(const Mesh& mesh, int layer) {
  if (std::ranges::count(mesh.leaves, layer) > 0) return layer;
  return *std::ranges::find_if(mesh.leaves, [&](int leaf) {
    return std::ranges::equal(mesh.layers[leaf].levels, mesh.layers[layer].levels,
                              [](int a, int b) { return a >= b; });
  });
}

std::size_t moment_at(const Mesh& mesh, std::size_t box, int k) {
  return box * mesh.moment_stride() + moment_slot(mesh.degree, k);
}
std::size_t local_at(const Mesh& mesh, std::size_t box, int k, int axis) {
  return (box * mesh.monomials() + k) * mesh.dimension + axis;
}
bool is_occupied(std::span<const std::uint8_t> tiles, std::size_t box) {
  return tiles.empty() || tiles[box / 16] != 0;
}

template <class T>
std::span<T> cleared(std::span<T> values) {
  std::ranges::fill(values, T{});
  return values;
}

void install_sort(Setup& setup) {
  setup.add_task("", Access().updates(order), [](const Context& context) {
    for (auto& species : context.species_to_reorder()) {
      for (auto& column : species.columns)
        if (column) std::reverse(column.data(), column.data() + species.count);
      std::reverse(species.id.data(), species.id.data() + species.count);
      ++species.reorderings;
    }
  });
}

void install_p2m(Setup& setup) {
  for (const int leaf : setup.mesh.leaves)
    setup.add_task(std::to_string(leaf), Access().reads(position).reads(weight).writes(moments, leaf),
                   [leaf](const Context& context) {
                     const Mesh& mesh = context.mesh();
                     const auto sums = cleared(context.write(moments, leaf));
                     each_particle(context, [&](const Position& x, double q) {
                       const Place place(mesh, mesh.layers[leaf], x);
                       for (int k = 0; k < mesh.monomials(); ++k)
                         sums[moment_at(mesh, place.box, k)] += q * place.monomial(k);
                     });
                   });
}

void install_m2m(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (const auto& grid : mesh.grids) {
    const int layer = grid.layer, leaf = leaf_of(mesh, layer);
    if (layer == leaf) continue;
    const Access access =
        Access().reads(moments, leaf).reads_if_present(occupancy, leaf).writes(moments, layer);
    setup.add_task(std::to_string(layer), access, [&mesh, layer, leaf](const Context& context) {
      const auto fine = context.read(moments, leaf);
      const auto tiles = context.read(occupancy, leaf);
      const auto coarse = cleared(context.write(moments, layer));
      each_shift(mesh, mesh.layers[leaf], mesh.layers[layer],
                 [&](std::size_t from, int j, std::size_t to, int k, double c) {
                   if (is_occupied(tiles, from))
                     coarse[moment_at(mesh, to, k)] += c * fine[moment_at(mesh, from, j)];
                 });
    });
  }
}

void install_m2g(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (int g = 0; g < grid_total(mesh); ++g) {
    const int index = mesh.grids[g].layer;
    const Access access = Access().reads(moments, index).reads_if_present(occupancy, index).writes(charge, g);
    setup.add_task(std::to_string(g), access, [&mesh, g, index](const Context& context) {
      const Layer& layer = mesh.layers[index];
      const auto sums = context.read(moments, index);
      const auto nodes = cleared(context.write(charge, g));
      for (std::size_t box = 0; box < layer.boxes(); ++box) {
        if (!is_occupied(context.read(occupancy, index), box)) continue;
        for (int corner = 0; corner < mesh.monomials(); ++corner)
          for (int k = 0; k < mesh.monomials(); ++k)
            nodes[node_of(layer, cell_of(layer, box), corner)] +=
                hat(corner, k) * sums[moment_at(mesh, box, k)];
      }
    });
  }
}

void install_deposit(Setup& setup) {
  for (int g = 0; g < grid_total(setup.mesh); ++g)
    setup.add_task(std::to_string(g), Access().reads(position).reads(weight).writes(charge, g),
                   [g](const Context& context) {
                     const auto nodes = cleared(context.write(charge, g));
                     each_particle(context, [&](const Position& x, double q) {
                       each_node(context.mesh(), layer_of(context.mesh(), g), x,
                                 [&](std::size_t node, double share) { nodes[node] += q * share; });
                     });
                   });
}

// Finite differences, by a plain Fourier sum.
void solve_grid(const Context& context, int g) {
  const Mesh& mesh = context.mesh();
  const Layer& layer = layer_of(mesh, g);
  const std::size_t count = layer.boxes();
  const auto q = context.read(charge, g);
  const auto phi = cleared(context.write(potential, g)), e = cleared(context.write(field, g));
  std::vector<std::complex<double>> wave(count);
  for (std::size_t mode = 1; mode < count; ++mode) {
    Position angle{}, slope{};
    double eigenvalue = 0, volume = 1;
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const auto n = static_cast<double>(cells(layer, axis));
      angle[axis] = 2 * std::numbers::pi * static_cast<double>(cell_of(layer, mode)[axis]) / n;
      eigenvalue += std::pow(2 * std::sin(angle[axis] / 2) * n / mesh.length[axis], 2);
      slope[axis] = std::sin(angle[axis]) * n / mesh.length[axis];
      volume *= mesh.length[axis];
    }
    parallel_each(count, 1e4, [&](std::size_t box) {
      const Cell cell = cell_of(layer, box);
      double phase = 0;
      for (int axis = 0; axis < 3; ++axis) phase += angle[axis] * static_cast<double>(cell[axis]);
      wave[node_of(layer, cell)] = std::polar(1.0, phase);
    });
    std::complex<double> amplitude;
    for (std::size_t node = 0; node < count; ++node)
      amplitude += q[node] * std::conj(wave[node]) / (volume * eigenvalue);
    for (std::size_t node = 0; node < count; ++node) {
      phi[node] += (amplitude * wave[node]).real();
      for (int axis = 0; axis < mesh.dimension; ++axis)
        e[axis * count + node] += slope[axis] * (amplitude * wave[node]).imag();
    }
  }
}

void install_solve(Setup& setup) {
  for (int g = 0; g < grid_total(setup.mesh); ++g)
    setup.add_task(std::to_string(g), Access().reads(charge, g).writes(potential, g).writes(field, g),
                   [g](const Context& context) { solve_grid(context, g); });
}

void install_g2l(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (int g = 0; g < grid_total(mesh); ++g)
    setup.add_task(std::to_string(g), Access().reads(field, g).writes(locals, mesh.grids[g].layer),
                   [&mesh, g](const Context& context) {
                     const Layer& layer = layer_of(mesh, g);
                     const auto e = context.read(field, g);
                     const auto out = cleared(context.write(locals, mesh.grids[g].layer));
                     for (std::size_t box = 0; box < layer.boxes(); ++box)
                       for (int corner = 0; corner < mesh.monomials(); ++corner)
                         for (int k = 0; k < mesh.monomials(); ++k)
                           for (int axis = 0; axis < mesh.dimension; ++axis)
                             out[local_at(mesh, box, k, axis)] +=
                                 mesh.grids[g].coefficient * hat(corner, k) *
                                 e[axis * layer.boxes() + node_of(layer, cell_of(layer, box), corner)];
                   });
}

void install_l2l(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  for (const int leaf : mesh.leaves) {
    Access access;
    std::vector<int> sources;
    bool serves_a_grid = false;
    for (const auto& grid : mesh.grids) {
      if (grid.layer == leaf)
        serves_a_grid = true;
      else if (leaf_of(mesh, grid.layer) == leaf)
        sources.push_back(grid.layer);
    }
    for (const int source : sources) access.reads(locals, source);
    setup.add_task(
        std::to_string(leaf), serves_a_grid ? access.updates(locals, leaf) : access.writes(locals, leaf),
        [=, &mesh](const Context& context) {
          const auto fine = context.write(locals, leaf);
          if (!serves_a_grid) cleared(fine);
          for (const int source : sources) {
            const auto coarse = context.read(locals, source);
            each_shift(mesh, mesh.layers[leaf], mesh.layers[source],
                       [&](std::size_t to, int j, std::size_t from, int k, double c) {
                         for (int axis = 0; axis < mesh.dimension; ++axis)
                           fine[local_at(mesh, to, j, axis)] += c * coarse[local_at(mesh, from, k, axis)];
                       });
          }
        });
  }
}

// Takes the field from the leaves' locals, or straight from the grids.
class Gather : public ParticleWork {
 public:
  Gather(const Mesh& mesh, bool direct) : mesh_(mesh), direct_(direct) {}

  void begin(const Context& context) override {
    parts_.clear();
    if (direct_)
      for (int g = 0; g < grid_total(mesh_); ++g) parts_.push_back(context.read(field, g));
    else
      for (const int leaf : mesh_.leaves) parts_.push_back(context.read(locals, leaf));
  }

  void process(const Chunk& chunk) override {
    for (std::size_t i = 0; i < chunk.count; ++i) {
      Position x{};
      for (int axis = 0; axis < mesh_.dimension; ++axis) x[axis] = chunk.read(position, axis)[i];
      for (int axis = 0; axis < mesh_.dimension; ++axis)
        chunk.write(electric, axis)[i] = direct_ ? from_grids(x, axis) : from_leaves(x, axis);
    }
  }

 private:
  double from_grids(const Position& x, int axis) const {
    double e = 0;
    for (int g = 0; g < grid_total(mesh_); ++g)
      each_node(mesh_, layer_of(mesh_, g), x, [&](std::size_t node, double share) {
        e += mesh_.grids[g].coefficient * share * parts_[g][axis * layer_of(mesh_, g).boxes() + node];
      });
    return e;
  }

  double from_leaves(const Position& x, int axis) const {
    double e = 0;
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      const Place place(mesh_, mesh_.layers[mesh_.leaves[part]], x);
      for (int k = 0; k < mesh_.monomials(); ++k)
        e += parts_[part][local_at(mesh_, place.box, k, axis)] * place.monomial(k);
    }
    return e;
  }

  const Mesh& mesh_;
  bool direct_;
  std::vector<std::span<const double>> parts_;
};

void add_gather(Setup& setup, bool direct) {
  Access access = Access().reads_previous(position);
  if (direct)
    access.reads_previous(field);
  else
    for (const int leaf : setup.mesh.leaves) access.reads_previous(locals, leaf);
  for (int axis = 0; axis < setup.mesh.dimension; ++axis) access.writes(electric, axis);
  setup.add_particle_task("", access, std::make_shared<Gather>(setup.mesh, direct));
}

void install_push(Setup& setup) {
  const Mesh& mesh = setup.mesh;
  Access access = Access().updates(velocity).updates(position);
  for (int axis = 0; axis < mesh.dimension; ++axis) access.reads(electric, axis);
  setup.add_particle_task("", access, [&mesh](const Chunk& chunk) {
    const double kick = chunk.clock->kick(*chunk.species) * chunk.species->charge / chunk.species->mass;
    for (int axis = 0; axis < mesh.dimension; ++axis) {
      const auto x = chunk.write(position, axis), v = chunk.write(velocity, axis);
      for (std::size_t i = 0; i < chunk.count; ++i) {
        v[i] += kick * chunk.read(electric, axis)[i];
        x[i] += v[i] * chunk.clock->drift() / mesh.finest_width(axis);
      }
    }
  });
}

}  // namespace

SPARSEPIC_PLUGIN(registry) {
  registry.add(
      {"sort", "frozen", "reverses the rows", install_sort, {Method::sgct, Method::hsg, Method::full}});
  registry.add({"p2m", "frozen", "plain loops", install_p2m});
  registry.add({"m2m", "frozen", "plain loops", install_m2m});
  registry.add({"m2g", "frozen", "plain loops", install_m2g});
  registry.add({"deposit", "frozen", "plain loops", install_deposit});
  registry.add({"solve", "frozen", "plain loops", install_solve, {Method::sgct, Method::full}});
  registry.add({"g2l", "frozen", "plain loops", install_g2l});
  registry.add({"l2l", "frozen", "plain loops", install_l2l});
  registry.add({"l2p", "frozen", "plain loops", [](Setup& setup) { add_gather(setup, false); }});
  registry.add({"gather", "frozen", "plain loops", [](Setup& setup) { add_gather(setup, true); }});
  registry.add({"push", "frozen", "leapfrog", install_push});
}
