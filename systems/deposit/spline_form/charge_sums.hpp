#pragma once

#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/spline_tables/node_sum.hpp"

namespace sparsepic {

// Takes the particles' charge to the nodes of some levels, in a pass.
class ChargeSums : public ParticleWork {
 public:
  ChargeSums(Setup& setup, const std::vector<NodeLayout>& layouts);

  void begin(const Context& context) override;
  void process(const Chunk& chunk) override;
  // The sum over the settled rows is kept until they change.
  bool needs_settled_rows() const override { return sums_settled_rows_; }
  void admit_newborn(const Context& context) override;
  void end(const Context& context) override;

 protected:
  // Where the k-th level's result goes.
  virtual double* table(const Context& context, std::size_t k) = 0;
  const NodeLayout& layout(std::size_t k) const { return levels_[k].sum.layout(); }

 private:
  struct Level {
    NodeSum sum;
    std::optional<NodeSum> settled_sum{};
    Buffer<double> settled_charge{};
  };
  struct Heaviest {
    std::array<std::uint64_t, 3> table_state{};
    double of_settled_rows = 0, of_all_rows = 0;
  };

  void find_heaviest(const Context& context);

  int dimension_;
  std::vector<Level> levels_;
  std::vector<Heaviest> heaviest_;  // by species
  double largest_charge_ = 0, largest_settled_charge_ = 0;
  std::uint64_t settlings_ = 0;
  bool sums_settled_rows_ = false, has_taken_ = false;
};

}  // namespace sparsepic
