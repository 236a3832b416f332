#include "systems/average/samples.hpp"

#include <algorithm>
#include <memory>

#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/average/carriers.hpp"
#include "systems/shared/motion/boris.hpp"
#include "systems/shared/motion/local_fields.hpp"

namespace sparsepic {
namespace {

class StepSample : public ParticleWork {
 public:
  StepSample(const Setup& setup, const Averaging& averaging, std::shared_ptr<NodalLoads> loads)
      : scene_(setup.scene),
        averaging_(averaging),
        loads_(std::move(loads)),
        fields_(setup.scene),
        carriers_(scene_.species.size()) {}

  void begin(const Context& context) override {
    active_ = averaging_.samples(context.clock().row, scene_.steps);
    if (!active_) return;
    for (const SpeciesInfo& species : context.species())
      carriers_[species.index].make_room(species.count, scene_.mesh.dimension, birth_moment);
    blocks_.resize(context.blocks());
    for (BlockSpectrum& block : blocks_) block.rows = 0;
  }

  // The carriers take their memory only once a window opens.
  double pending_bytes(double particles) const {
    double rows = Carriers::slack * particles;
    for (const Carriers& carriers : carriers_) rows -= static_cast<double>(carriers.rows());
    return 8.0 * (scene_.mesh.dimension + birth_moment) * std::max(rows, 0.0);
  }

  bool is_idle() const override { return !active_; }

  void process(const Chunk& chunk) override {
    if (chunk.count == 0) return;
    Carriers& carriers = carriers_[chunk.species->index];
    for (int axis = 0; axis < scene_.mesh.dimension; ++axis)
      std::copy_n(chunk.read(components::position, axis).data(), padded_rows(chunk.count),
                  carriers.position(axis) + chunk.first);
    Amounts amounts;
    for (int k = 0; k < birth_moment; ++k) amounts[k] = carriers.amount(k) + chunk.first;
    centre_velocities(chunk, amounts);
    count_energies(chunk, amounts[square_moment]);
    if (const ReadAxes magnetic = fields_.magnetic(chunk); magnetic[0] != nullptr)
      turn_halfway(chunk, magnetic, amounts);
    weigh(chunk, amounts);
  }

  void end(const Context& context) override {
    if (!active_) return;
    const MeanLayout layout(context.mesh());
    for (std::size_t s = 0; s < carriers_.size(); ++s) {
      const std::span<double> sample = context.write(components::step_sample, static_cast<int>(s));
      const std::span<double> spectrum = sample.subspan(MeanLayout::volume_spectrum, EnergyBins::count);
      std::ranges::fill(spectrum, 0.0);
      std::size_t rows = 0;  // the species may have grown since
      for (const BlockSpectrum& block : blocks_) {
        if (block.rows == 0 || block.species != s) continue;
        std::ranges::transform(spectrum, block.bins, spectrum.begin(), std::plus());
        rows += block.rows;
      }
      for (int k = 0; k < birth_moment; ++k)
        loads_->deposit(carriers_[s].positions(), carriers_[s].amount(k), rows,
                        sample.subspan(layout.loads(k), layout.nodes));
    }
  }

 private:
  using Amounts = std::array<double*, birth_moment>;
  struct alignas(64) BlockSpectrum {
    std::size_t species = 0, rows = 0;
    std::vector<double> bins;
  };

  // Half a kick takes the velocity to the time of the position.
  static void centre_velocities(const Chunk& chunk, const Amounts& amounts) {
    const std::size_t rows = padded_rows(chunk.count);
    const double kick = half_kick_of(*chunk.species, chunk.clock->dt);
    const ReadAxes electric = LocalFields::electric(chunk);
    double* const square = amounts[square_moment];
    std::fill_n(square, rows, 0.0);
    for (int axis = 0; axis < 3; ++axis) {
      const double *before = chunk.read(components::velocity, axis).data(), *field = electric[axis];
      double* const velocity = amounts[flux_moment + axis];
      for (std::size_t row = 0; row < rows; ++row) {
        velocity[row] = before[row] + kick * field[row];
        square[row] += velocity[row] * velocity[row];
      }
    }
  }

  void count_energies(const Chunk& chunk, const double* square) {
    BlockSpectrum& block = blocks_[chunk.block];
    if (block.rows == 0) block.bins.assign(EnergyBins::count, 0);
    block.species = chunk.species->index;
    block.rows += chunk.count;
    const double to_energy = chunk.species->mass / 2 / scene_.elementary_charge(),
                 scale = chunk.species->weight_scale;
    const std::span<const double> weight = chunk.read(components::weight);
    for (std::size_t row = 0; row < weight.size(); ++row)
      block.bins[bins_.of(to_energy * square[row])] += scale * weight[row];
  }

  // To the mean of the velocities before and after Boris's rotation. Otherwise a drift across B would seem to
  // have a part along E, and to draw power.
  static void turn_halfway(const Chunk& chunk, const ReadAxes& magnetic, const Amounts& amounts) {
    const double kick = half_kick_of(*chunk.species, chunk.clock->dt);
    for (std::size_t row = 0; row < chunk.count; ++row) {
      std::array<double, 3> t{}, v{};
      for (int axis = 0; axis < 3; ++axis) {
        t[axis] = kick * magnetic[axis][row];
        v[axis] = amounts[flux_moment + axis][row];
      }
      const double along = v[0] * t[0] + v[1] * t[1] + v[2] * t[2],
                   norm = 1 + t[0] * t[0] + t[1] * t[1] + t[2] * t[2];
      for (int axis = 0; axis < 3; ++axis) {
        const int next = (axis + 1) % 3, last = (axis + 2) % 3;
        amounts[flux_moment + axis][row] =
            (v[axis] + v[next] * t[last] - v[last] * t[next] + along * t[axis]) / norm;
      }
    }
  }

  static void weigh(const Chunk& chunk, const Amounts& amounts) {
    const std::size_t rows = padded_rows(chunk.count);
    const double* const weight = chunk.read(components::weight).data();
    const double scale = chunk.species->weight_scale, charge = chunk.species->charge;
    double *const number = amounts[density_moment], *const square = amounts[square_moment],
                  *const power = amounts[power_moment];
    for (std::size_t row = 0; row < rows; ++row) {
      number[row] = scale * weight[row];
      square[row] *= number[row];
      power[row] = 0;
    }
    const ReadAxes electric = LocalFields::electric(chunk);
    for (int axis = 0; axis < 3; ++axis) {
      const double* const field = electric[axis];
      double* const flux = amounts[flux_moment + axis];
      for (std::size_t row = 0; row < rows; ++row) {
        flux[row] *= number[row];
        power[row] += charge * flux[row] * field[row];
      }
    }
  }

  const Scene& scene_;
  const Averaging& averaging_;
  std::shared_ptr<NodalLoads> loads_;
  LocalFields fields_;
  EnergyBins bins_;
  bool active_ = false;
  std::vector<Carriers> carriers_;  // by species
  std::vector<BlockSpectrum> blocks_;
};

}  // namespace

void install_step_sample(Setup& setup, const Averaging& averaging, std::shared_ptr<NodalLoads> loads) {
  using namespace components;
  Access access = Access().reads_previous(position).reads_previous(velocity).reads(weight);
  LocalFields::declare(access);
  for (int s = 0; s < std::ssize(setup.scene.species); ++s) access.writes(step_sample, s);
  const auto sample = std::make_shared<StepSample>(setup, averaging, std::move(loads));
  setup.reserve(sample->pending_bytes(static_cast<double>(setup.scene.particles()) / ranks::count()));
  setup.plan().pending_bytes.emplace_back(
      [sample](double particles) { return sample->pending_bytes(particles); });
  setup.add_particle_task("moments", access, sample);
}

}  // namespace sparsepic
