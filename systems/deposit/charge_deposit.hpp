// The deposit's pass over the particles, for any way of summing their charge.
//
// The settled rows of a species that rests do not move, so they have a sum of their own, which is kept until
// they change, and added in every step. A Sum knows nothing of that. It has:
//   Tables, a view of where its result goes, and Storage, which owns such tables;
//   open(tables, bound), add(chunk), widen(bound), close(), and add_result(other tables).
#pragma once

#include <optional>
#include <vector>

#include "engine/api/registry.hpp"
#include "systems/shared/spline_tables/fixed_point.hpp"

namespace sparsepic {

// The bounds follow from the rows alone, so that a resumed run rounds in the same way.
class ChargeBounds {
 public:
  // Returns whether the settled rows have changed since the last call.
  bool update(const Context& context);
  ChargeBound with_newborn(const Context& context) const;

  ChargeBound all, settled;

 private:
  struct Heaviest {
    std::array<std::uint64_t, 3> table_state{};
    double of_settled_rows = 1, of_all_rows = 1;
  };
  std::vector<Heaviest> heaviest_;  // by species
  std::uint64_t settlings_ = 0;
};

template <class Sum>
class ChargeDeposit : public ParticleWork {
 public:
  template <class Shape>
  ChargeDeposit(Setup& setup, const Shape& shape) : sum_(setup, shape) {
    if (setup.scene.has_slow_species()) setup.reserve(settled_sum_.emplace(setup, shape).table_bytes());
  }

  void begin(const Context& context) override {
    renews_ = bounds_.update(context);
    sum_.open(tables(context), bounds_.all);
    if (!renews_) return;
    if (!kept_) kept_.emplace(sum_);
    settled_sum_->open(kept_->tables(), bounds_.settled);
  }
  bool needs_settled_rows() const override { return renews_; }
  void process(const Chunk& chunk) override { (chunk.is_settled ? *settled_sum_ : sum_).add(chunk); }
  void admit_newborn(const Context& context) override { sum_.widen(bounds_.with_newborn(context)); }
  void end(const Context& /*context*/) override {
    sum_.close();
    if (renews_) settled_sum_->close();
    if (kept_) sum_.add_result(kept_->tables());
  }

 protected:
  virtual typename Sum::Tables tables(const Context& context) = 0;
  const Sum& sum() const { return sum_; }

 private:
  ChargeBounds bounds_;
  Sum sum_;
  std::optional<Sum> settled_sum_;
  std::optional<typename Sum::Storage> kept_;
  bool renews_ = false;
};

}  // namespace sparsepic
