#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace sparsepic {

// Bins of one width in the logarithm, 1.1%, from 6e-8 to 1.7e7. The outermost also take what lies beyond.
class EnergyBins {
 public:
  static constexpr int per_octave = 64, lowest_octave = -24, octaves = 48;
  static constexpr std::size_t count = std::size_t{per_octave} * octaves;

  // At a whole number, the low edge of that bin.
  static double energy_at(double bin) { return std::exp2(lowest_octave + bin / per_octave); }

  EnergyBins() {
    for (std::size_t slot = 0; slot < slots_.size(); ++slot) {
      const int bin = static_cast<int>(per_octave * std::log2(1 + std::ldexp(slot, -slot_bits)));
      const double next_edge = std::exp2((bin + 1.0) / per_octave);
      slots_[slot] = {bin, std::bit_cast<std::uint64_t>(next_edge) - std::bit_cast<std::uint64_t>(1.0)};
    }
  }

  // The mantissa's leading bits leave two bins to choose from, so no logarithm is taken.
  std::size_t of(double energy) const {
    const auto bits = std::bit_cast<std::uint64_t>(energy);
    const std::uint64_t mantissa = bits << 12 >> 12;
    const Slot& slot = slots_[mantissa >> (52 - slot_bits)];
    const int octave = static_cast<int>(bits >> 52) - 1023 - lowest_octave;
    return std::clamp<int>(octave * per_octave + slot.bin + (mantissa >= slot.next_edge ? 1 : 0), 0,
                           count - 1);
  }

 private:
  static constexpr int slot_bits = 7;
  struct Slot {
    int bin;
    std::uint64_t next_edge;  // as a mantissa
  };
  std::array<Slot, 1 << slot_bits> slots_{};
};

}  // namespace sparsepic
