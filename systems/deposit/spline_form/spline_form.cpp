#include "systems/deposit/spline_form/spline_form.hpp"

#include "engine/api/parallel.hpp"
#include "engine/api/plan.hpp"
#include "systems/deposit/charge_deposit.hpp"
#include "systems/deposit/spline_form/charge_sums.hpp"
#include "systems/shared/spline_tables/refinement.hpp"

namespace sparsepic {
namespace {

constexpr Array<double> layer_charge{"layer charge", Table::layers, [](const Mesh& mesh, int layer) {
                                       return 8 * NodeLayout(mesh, layer).size();
                                     }};

class LeafCharge : public ChargeDeposit<ChargeSums> {
 public:
  using ChargeDeposit::ChargeDeposit;

 private:
  ChargeSums::Tables tables(const Context& context) override {
    ChargeSums::Tables leaves;
    for (const int leaf : context.mesh().leaves) leaves.push_back(context.write(layer_charge, leaf).data());
    return leaves;
  }
};

class GridCharge : public ChargeDeposit<ChargeSums> {
 public:
  GridCharge(Setup& setup, const std::vector<NodeLayout>& layouts) : ChargeDeposit(setup, layouts) {
    setup.reserve(sum().table_bytes());
  }

  void end(const Context& context) override {
    ChargeDeposit::end(context);
    const ChargeSums::Tables grids = tables(context);
    parallel_each(grids.size(), static_cast<double>(sum().layout(0).size()), [&](int g) {
      fold_to_grid(sum().layout(g), grids[g], context.mesh().grids[g], context.write(components::charge, g));
    });
  }

 private:
  ChargeSums::Tables tables(const Context& /*context*/) override {
    if (!storage_) storage_.emplace(sum());
    return storage_->tables();
  }

  std::optional<ChargeSums::Storage> storage_;
};

void install_spline_p2m(Setup& setup) {
  Access access = Access().reads(components::position).reads(components::weight);
  std::vector<NodeLayout> layouts;
  std::string label;
  for (const int leaf : setup.mesh.leaves) {
    access.writes(layer_charge, leaf);
    layouts.emplace_back(setup.mesh, leaf);
    if (!label.empty()) label += " ";
    label += setup.mesh.label(setup.mesh.layers[leaf].levels);
  }
  setup.add_particle_task(label, access, std::make_shared<LeafCharge>(setup, layouts));
}

void install_spline_m2m(Setup& setup) {
  for (int index = 0; index < setup.mesh.layer_count(); ++index) {
    const Layer& layer = setup.mesh.layers[index];
    if (layer.finer < 0) continue;
    setup.add_task(
        setup.mesh.label(layer.levels), Access().reads(layer_charge, layer.finer).writes(layer_charge, index),
        [index, finer = layer.finer,
         edge = Refinement(setup.mesh, index, setup.isa)](const Context& context) {
          edge.coarsen(context.read(layer_charge, finer).data(), context.write(layer_charge, index).data());
        });
  }
}

void install_spline_m2g(Setup& setup) {
  for (int g = 0; g < setup.mesh.grid_count(); ++g) {
    const Grid& grid = setup.mesh.grids[g];
    setup.add_task(setup.mesh.label(grid.levels),
                   Access().reads(layer_charge, grid.layer).writes(components::charge, g),
                   [g, grid, layout = NodeLayout(setup.mesh, grid.layer)](const Context& context) {
                     fold_to_grid(layout, context.read(layer_charge, grid.layer).data(), grid,
                                  context.write(components::charge, g));
                   });
  }
}

// Without a writer every tile counts as occupied, so those who can do without one do not matter.
bool needs_monomials(const Use& use) {
  return use.component.name == components::moments.name ||
         (use.component.name == components::occupancy.name && use.mode != Mode::read_if_present);
}

}  // namespace

void install_direct_deposit(Setup& setup) {
  using namespace components;
  std::vector<NodeLayout> layouts;
  layouts.reserve(setup.mesh.grids.size());
  for (const Grid& grid : setup.mesh.grids) layouts.emplace_back(setup.mesh, grid.levels);
  setup.add_particle_task("", Access().reads(position).reads(weight).writes(charge),
                          std::make_shared<GridCharge>(setup, layouts));
}

void offer_spline_deposit(Setup& setup) {
  setup.plan().shortcuts.push_back(
      {{{"p2m", "vector", install_spline_p2m},
        {"m2m", "sweeps", install_spline_m2m},
        {"m2g", "splines", install_spline_m2g}},
       [](const Task& other) { return std::ranges::any_of(other.access.uses, needs_monomials); }});
}

}  // namespace sparsepic
