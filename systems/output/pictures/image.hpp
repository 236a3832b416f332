#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace sparsepic::pictures {

using Colour = std::array<std::uint8_t, 3>;
using Palette = std::array<Colour, 256>;

// The palette begins with the shades of the data: from near black through purple and orange to pale yellow,
// in equal steps of perceived lightness. The rest are greys, from paper to ink.
constexpr int shade_count = 224;
constexpr std::uint8_t paper = shade_count, ink = 255;
const Palette& palette();

// Palette indices, row by row from the top.
struct Image {
  int width = 0, height = 0;
  std::vector<std::uint8_t> pixels;

  Image() = default;
  Image(int columns, int rows) : width(columns), height(rows), pixels(columns * rows, paper) {}
  std::uint8_t* at(int x, int y) { return &pixels[y * width + x]; }
};

std::string encode_png(const Image& image);

// A loop of images of one size, made one at a time; an empty one is left out. Empty if all are.
std::string encode_gif(std::size_t count, const std::function<Image(std::size_t)>& image_at);

}  // namespace sparsepic::pictures
