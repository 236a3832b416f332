#include "systems/output/pictures/image.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <set>

#include "systems/output/pictures/font.hpp"
#include "systems/output/pictures/phase_space.hpp"

namespace sparsepic::pictures {
namespace {

double cie_lightness(const Colour& colour) {
  const auto linear = [&](int channel) {
    const double value = colour[channel] / 255.0;
    return value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
  };
  return 116 * std::cbrt(0.2126 * linear(0) + 0.7152 * linear(1) + 0.0722 * linear(2)) - 16;
}

TEST_CASE("the palette brightens evenly") {
  const auto lightness = [](int fifteenth) {
    return cie_lightness(palette()[fifteenth * (shade_count - 1) / 15]);
  };
  const double mean_step = (lightness(15) - lightness(0)) / 15;
  CHECK(mean_step > 6);
  for (int i = 0; i < 15; ++i) CHECK(std::abs(lightness(i + 1) - lightness(i) - mean_step) < 0.2 * mean_step);
}

TEST_CASE("glyphs differ, but for I and l") {
  std::set<std::vector<std::uint8_t>> drawings;
  for (int c = ' '; c <= rho; ++c) {
    Image image(20, 20);
    draw_text(image, 1, std::string(1, static_cast<char>(c)), {4, 14});
    drawings.insert(image.pixels);
  }
  CHECK(drawings.size() == 95);
}

TEST_CASE("text that overhangs the image is cut off, and does not wrap") {
  Image image(30, 30);
  draw_text(image, 1, "WWWWWWWW", {20, 5});
  draw_text(image, 2, "WWWWWWWW", {-40, 200, 0.5, true});
  CHECK(*image.at(22, 5) > paper);
  for (int y = 0; y < 30; ++y) CHECK(std::count(image.at(0, y), image.at(19, y), paper) == 19);
}

TEST_CASE("a stored frame comes back, unless any byte of it has changed") {
  const Frame frame{1.5, {0, 3}, {-1, 2}, 2, {1, -2, 3.25, 0}};
  const std::string bytes = encode_frame(frame);
  const Frame decoded = decode_frame(bytes).value_or(Frame());
  CHECK(decoded.values == frame.values);
  CHECK((decoded.time == 1.5 && decoded.x == frame.x && decoded.y == frame.y));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    std::string changed = bytes;
    changed[i] ^= static_cast<char>(1 << i % 8);
    CHECK(!decode_frame(changed));
    CHECK(!decode_frame(bytes.substr(0, i)));
  }
}

TEST_CASE("the distribution integrates to the mean density, and keeps the mean velocity") {
  for (const Interval& velocities : {Interval{1, 2}, Interval{1.5, 1.5}, Interval{-3, 6}}) {
    const Frame f = distribution({0, {0, 5}, velocities, 64, std::vector<float>(64 * 64, 0.5)}, {-3, 7}, 20);
    double density = 0, flux = 0;
    for (int bin = 0; bin < 64; ++bin) {
      density += f.values[bin] * 10.0 / 64;
      flux += f.values[bin] * 10.0 / 64 * (-3 + (bin + 0.5) * 10 / 64);
    }
    CHECK(density == doctest::Approx(0.5 * 64 * 64 / 20));
    CHECK(std::abs(flux / density - 1.5) <= 5.0 / 64);
  }
}

}  // namespace
}  // namespace sparsepic::pictures
