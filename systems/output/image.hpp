#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace sparsepic {

using Colour = std::array<std::uint8_t, 3>;
using Palette = std::array<Colour, 256>;

// From near black through purple and orange to pale yellow, in equal steps of perceived lightness.
const Palette& perceptual_palette();

// Palette indices, row by row from the top.
struct Image {
  std::size_t width = 0, height = 0;
  std::vector<std::uint8_t> pixels;
};

std::string encode_png(const Image& image, const Palette& palette);

}  // namespace sparsepic
