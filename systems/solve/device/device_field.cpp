#include "systems/solve/device/device_field.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "engine/api/errors.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/shared/splines/field_source.hpp"
#include "systems/shared/surfaces/impacts.hpp"
#include "systems/solve/device/continuation.hpp"
#include "systems/solve/device/dielectric_charge.hpp"
#include "systems/solve/device/electrodes.hpp"
#include "systems/solve/device/layout_advice.hpp"

namespace sparsepic {
namespace {

bool is_dielectric(const Surface& surface) { return surface.kind == Surface::Kind::dielectric; }

// Right at each node that has no surface within a cell. The others are mended afterwards.
void take_plain_differences(const Lattice& lattice, const double* potential, double* field) {
  const std::size_t nodes = lattice.size();
  for (int axis = 0; axis < lattice.mesh.dimension; ++axis) {
    const std::size_t stride = stride_along(lattice.extent, axis);
    if (nodes <= 2 * stride) continue;
    parallel_each(nodes - 2 * stride, 0.3,
                  [=, factor = 0.5 / lattice.axes[axis].width(), component = field + axis * nodes + stride](
                      std::size_t i) { component[i] = factor * (potential[i] - potential[i + 2 * stride]); });
  }
}

class DeviceField {
 public:
  DeviceField(const Setup& setup, DeviceSolve how, std::optional<Array<double>> on_dielectrics)
      : scene_(setup.scene),
        mesh_(setup.mesh),
        surfaces_(*scene_.find<Surfaces>()),
        how_(std::move(how)),
        on_dielectrics_(on_dielectrics) {}

  const Network& network() {
    if (!network_) network_.emplace(surfaces_, mesh_, mesh_.grids[0]);
    return *network_;
  }

  void charge_dielectrics(const Context& context) {
    const std::span<double> sums = context.write(*on_dielectrics_);
    const bool is_shared = ranks::count() > 1;
    if (is_shared) arrived_.assign(sums.size(), 0);
    for_each_charge_taken_up(context, [&](int surface, const std::array<double, 3>& position, double charge) {
      if (is_dielectric(surfaces_.all[surface]))
        dielectrics_->deposit(position, charge, is_shared ? arrived_ : sums);
    });
    if (!is_shared) return;
    context.sum_over_ranks(arrived_);
    std::ranges::transform(sums, arrived_, sums.begin(), std::plus());
  }

  void solve(const Context& context) {
    if (!electrodes_) prepare();
    collect_charge(context);
    for (int s = 0; s < surfaces_.count(); ++s)
      if (surfaces_.all[s].answers_to_charge()) laws_[s] = context.read(components::conductor_law, s)[0];
    electrodes_->solve(context.clock().time(), laws_, charge_.span(), potential_.span());
    for (int s = 0; s < surfaces_.count(); ++s)
      if (surfaces_.all[s].kind == Surface::Kind::conductor)
        context.write(components::conductor_reading, s)[0] = electrodes_->readings()[s];
    write_field(context);
    if (!scene_.is_due(scene_.output.history_every, context.clock().step)) return;
    const std::span<const double> deposited = context.read(components::charge, 0);
    context.write(components::wall_energy)[0] =
        electrodes_->energy(charge_.span(), potential_.span()) -
        std::transform_reduce(deposited.begin(), deposited.end(),
                              context.read(components::potential, 0).begin(), 0.0) /
            2;
  }

 private:
  void prepare() {
    continuation_.emplace(network());
    if (on_dielectrics_) dielectrics_.emplace(*network_);
    electrodes_.emplace(*network_, how_.make_solver(*network_));
    charge_ = Buffer<double>(network_->size);
    potential_ = Buffer<double>(network_->size);
    laws_.resize(surfaces_.count());
  }

  void collect_charge(const Context& context) {
    const std::span<const double> deposited = context.read(components::charge, 0);
    const std::span<double> charge = charge_.span();
    std::ranges::fill(charge.subspan(how_.has_space_charge ? deposited.size() : 0), 0.0);
    if (how_.has_space_charge) {
      std::ranges::copy(deposited, charge.begin());
      continuation_->potential.hand_back(deposited.data(), charge.data());
    }
    if (dielectrics_) dielectrics_->add(context.read(*on_dielectrics_), charge);
  }

  void write_field(const Context& context) {
    const std::span<double> potential = context.write(components::potential, 0);
    std::copy_n(potential_.data(), potential.size(), potential.begin());
    // At degree 1 with E on the nodes, only the results see the potential, and it can stay true everywhere.
    if (uses_slope(mesh_) || mesh_.degree > 1)
      continuation_->potential.apply(potential_.data(), potential.data());
    if (uses_slope(mesh_)) return;
    double* const field = context.write(components::field, 0).data();
    take_plain_differences(network_->lattice, potential_.data(), field);
    continuation_->field_from_potential.apply(potential_.data(), field);
    continuation_->field_from_field.apply(field, field);
  }

  const Scene& scene_;
  const Mesh& mesh_;
  const Surfaces& surfaces_;
  DeviceSolve how_;
  std::optional<Array<double>> on_dielectrics_;

  std::optional<Network> network_;
  std::optional<Continuation> continuation_;
  std::optional<DielectricCharge> dielectrics_;
  std::optional<Electrodes> electrodes_;
  Buffer<double> charge_, potential_;  // of the nodes and terminals
  std::vector<ConductorLaw> laws_;
  std::vector<double> arrived_;
};

}  // namespace

bool is_device(const Scene& scene) {
  const auto* surfaces = scene.find<Surfaces>();
  return surfaces != nullptr && surfaces->is_beyond_plain_walls();
}

void install_device_field(Setup& setup, const DeviceSolve& how) {
  using namespace components;
  const Surfaces& surfaces = *setup.scene.find<Surfaces>();
  if (setup.mesh.grid_count() > 1 || setup.mesh.method == Method::hsg)
    throw InputError(
        "objects, floating conductors and circuits need their field solved on one grid; use mesh.method = "
        "\"sgct\" or \"full\"");
  const std::size_t nodes = setup.mesh.grids[0].nodes();
  const auto answering =
      static_cast<double>(std::ranges::count_if(surfaces.all, &Surface::answers_to_charge));
  setup.reserve(static_cast<double>(nodes) * (how.bytes_per_node + 72 + 8 * answering));

  std::optional<Array<double>> on_dielectrics;
  if (surfaces.any(is_dielectric)) on_dielectrics = setup.add_state("charge on dielectrics", nodes);
  const auto device = std::make_shared<DeviceField>(setup, how, on_dielectrics);
  // `check` finds the faults of the layout too, unless the mesh is so large that its memory must be checked
  // first.
  constexpr std::size_t most_nodes_to_check = 20'000'000;
  if (nodes <= most_nodes_to_check) advise_on_layout(setup, device->network());

  Access access = Access().reads(charge, 0).writes(potential, 0).writes(wall_energy);
  if (!uses_slope(setup.mesh)) access.writes(field, 0);
  for (int s = 0; s < surfaces.count(); ++s) {
    if (surfaces.all[s].answers_to_charge()) access.reads(conductor_law, s);
    if (surfaces.all[s].kind == Surface::Kind::conductor) access.writes(conductor_reading, s);
  }
  if (on_dielectrics) {
    access.reads(*on_dielectrics);
    setup.add_task("dielectrics",
                   Access().reads_if_present(impacts).reads(position).updates(*on_dielectrics).communicates(),
                   [device](const Context& context) {
                     if (context.clock().stage == Stage::step) device->charge_dielectrics(context);
                   });
  }
  setup.add_task(setup.mesh.label(setup.mesh.grids[0].levels), access,
                 [device](const Context& context) { device->solve(context); });
}

}  // namespace sparsepic
