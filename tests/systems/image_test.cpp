#include "systems/output/image.hpp"

#include <doctest/doctest.h>

#include <cmath>

namespace sparsepic {
namespace {

double cie_lightness(const Colour& colour) {
  const auto linear = [&](int channel) {
    const double value = colour[channel] / 255.0;
    return value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
  };
  return 116 * std::cbrt(0.2126 * linear(0) + 0.7152 * linear(1) + 0.0722 * linear(2)) - 16;
}

TEST_CASE("the palette brightens evenly") {
  const Palette& palette = perceptual_palette();
  const double mean_step = (cie_lightness(palette[255]) - cie_lightness(palette[0])) / 15;
  CHECK(mean_step > 6);
  for (int i = 0; i < 255; i += 17)
    CHECK(std::abs(cie_lightness(palette[i + 17]) - cie_lightness(palette[i]) - mean_step) < 0.2 * mean_step);
}

}  // namespace
}  // namespace sparsepic
