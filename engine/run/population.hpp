#pragma once

#include <optional>
#include <string>

#include "engine/world/census.hpp"

namespace sparsepic {

// Looks after particles that come and go: it counts them, watches their memory, and evens out the ranks.
class Population {
 public:
  // Between steps, on every rank. Returns whether particles have moved between ranks.
  bool revise(World& world, const Plan& plan);

  // Set on every rank once the particles would soon outgrow the memory of any.
  const std::optional<std::string>& memory_shortfall() const { return memory_shortfall_; }
  // Over the steps so far: the most by which a rank's count was off an equal share, as a fraction of that.
  double largest_imbalance() const { return largest_imbalance_; }

 private:
  std::optional<std::string> check_growth(const World& world, const Plan& plan);
  bool balance_ranks(World& world);

  Census census_;
  std::size_t rows_checked_ = 0;
  std::optional<std::string> memory_shortfall_;
  double largest_imbalance_ = 0;
};

}  // namespace sparsepic
