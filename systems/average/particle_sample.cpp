#include "systems/average/particle_sample.hpp"

#include <algorithm>

#include "engine/api/plan.hpp"
#include "engine/platform/ranks.hpp"
#include "systems/average/carriers.hpp"
#include "systems/average/quantities.hpp"
#include "systems/shared/means/energy_bins.hpp"

namespace sparsepic {
namespace {

class ParticleSample : public ParticleWork {
 public:
  ParticleSample(Setup& setup, int diagnostic, std::shared_ptr<NodalLoads> loads)
      : scene_(setup.scene),
        diagnostic_(diagnostic),
        loads_(std::move(loads)),
        fields_(setup.scene),
        species_(scene_.species.size()) {
    for (const Slot& slot : slots_with(slots_of(spec(), scene_, setup.mesh), {Items::particles})) {
      OfSpecies& own = species_[slot.species];
      (slot.bins == Bins::nodes ? own.on_nodes : own.by_energy)
          .push_back({particle_quantity(slot.quantity), size_, slot.size});
      size_ += slot.size;
    }
    setup.reserve(8 * static_cast<double>(size_));
  }

  const Diagnostic& spec() const { return scene_.find<Diagnostics>()->all[diagnostic_]; }

  // The carriers take their memory only once a window opens.
  double pending_bytes(double particles) const {
    double rows = Carriers::slack * particles;
    std::size_t amounts = 0;
    for (const OfSpecies& own : species_) {
      rows -= static_cast<double>(own.carriers.rows());
      amounts = std::max(amounts, own.on_nodes.size());
    }
    return amounts == 0 ? 0
                        : 8.0 * static_cast<double>(scene_.mesh.dimension + amounts) * std::max(rows, 0.0);
  }

  void begin(const Context& context) override {
    is_sampled_ = spec().times.samples(context.clock().row, scene_.steps);
    if (!is_sampled_) return;
    for (const SpeciesInfo& species : context.species())
      if (OfSpecies& own = species_[species.index]; !own.on_nodes.empty())
        own.carriers.make_room(species.count, scene_.mesh.dimension, own.on_nodes.size());
    blocks_.resize(context.blocks());
    for (Block& block : blocks_) block.rows = 0;
  }

  bool is_idle() const override { return !is_sampled_; }

  void process(const Chunk& chunk) override {
    OfSpecies& own = species_[chunk.species->index];
    if (chunk.count == 0 || (own.on_nodes.empty() && own.by_energy.empty())) return;
    const CentredChunk centred(chunk, fields_);
    for (int axis = 0; axis < scene_.mesh.dimension && !own.on_nodes.empty(); ++axis)
      std::copy_n(chunk.read(components::position, axis).data(), centred.rows,
                  own.carriers.position(axis) + chunk.first);
    for (std::size_t k = 0; k < own.on_nodes.size(); ++k)
      own.on_nodes[k].quantity(centred, own.carriers.amount(k) + chunk.first);
    count_energies(chunk, centred, own.by_energy);
  }

  void end(const Context& context) override {
    if (!is_sampled_) return;
    sample_.resize(size_);
    for (std::size_t s = 0; s < species_.size(); ++s) {
      OfSpecies& own = species_[s];
      for (const Sum& sum : own.by_energy) std::ranges::fill(place_of(sum), 0.0);
      std::size_t rows = 0;  // the species may have grown since
      for (const Block& block : blocks_) {
        if (block.rows == 0 || block.species != s) continue;
        for (std::size_t k = 0; k < own.by_energy.size(); ++k)
          add_to(place_of(own.by_energy[k]), std::span(block.spectra).subspan(k * EnergyBins::count));
        rows += block.rows;
      }
      for (std::size_t k = 0; k < own.on_nodes.size(); ++k)
        loads_->deposit(own.carriers.positions(), own.carriers.amount(k), rows, place_of(own.on_nodes[k]));
    }
    context.write(components::particle_sample, diagnostic_)[0] = sample_;
  }

 private:
  struct Sum {
    ParticleQuantity quantity;
    std::size_t first, size;  // in the sample
  };
  struct OfSpecies {
    std::vector<Sum> on_nodes, by_energy;
    Carriers carriers;
  };
  struct alignas(64) Block {
    std::size_t species = 0, rows = 0;
    std::vector<double> spectra;
  };

  std::span<double> place_of(const Sum& sum) { return std::span(sample_).subspan(sum.first, sum.size); }

  void count_energies(const Chunk& chunk, const CentredChunk& centred, const std::vector<Sum>& sums) {
    Block& block = blocks_[chunk.block];
    if (block.rows == 0) block.spectra.assign(sums.size() * EnergyBins::count, 0);
    block.species = chunk.species->index;
    block.rows += chunk.count;
    const double to_energy = chunk.species->mass / 2 / scene_.elementary_charge();
    CentredChunk::Values amount;
    for (std::size_t k = 0; k < sums.size(); ++k) {
      sums[k].quantity(centred, amount.data());
      double* const spectrum = block.spectra.data() + k * EnergyBins::count;
      for (std::size_t row = 0; row < chunk.count; ++row)
        spectrum[bins_.of(to_energy * centred.square[row])] += amount[row];
    }
  }

  const Scene& scene_;
  int diagnostic_;
  std::shared_ptr<NodalLoads> loads_;
  LocalFields fields_;
  EnergyBins bins_;
  bool is_sampled_ = false;
  std::size_t size_ = 0;
  std::vector<OfSpecies> species_;
  std::vector<Block> blocks_;
  std::vector<double> sample_;
};

}  // namespace

void install_particle_sample(Setup& setup, int diagnostic, std::shared_ptr<NodalLoads> loads) {
  using namespace components;
  Access access = Access().reads_previous(position).reads_previous(velocity).reads(weight);
  LocalFields::declare(access);
  const auto sample = std::make_shared<ParticleSample>(setup, diagnostic, std::move(loads));
  setup.reserve(sample->pending_bytes(static_cast<double>(setup.scene.particles()) / ranks::count()));
  setup.plan().pending_bytes.emplace_back(
      [sample](double particles) { return sample->pending_bytes(particles); });
  setup.add_particle_task(sample->spec().own("moments"), access.writes(particle_sample, diagnostic), sample);
}

}  // namespace sparsepic
