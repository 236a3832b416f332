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

std::vector<std::uint8_t> drawing_of(const std::string& text) {
  Image image(60, 20);
  draw_text(image, 1, text, {4, 14});
  return image.pixels;
}

TEST_CASE("letters of many scripts are drawn, each in its own way") {
  std::set<std::vector<std::uint8_t>> drawings;
  const std::vector<std::string> letters{" ", "e", "é", "α", "ж", "א", "ب", "⁺", "ₚ"};
  for (const std::string& letter : letters) {
    CHECK(font_has(letter));
    drawings.insert(drawing_of(letter));
  }
  CHECK(drawings.size() == letters.size());
  CHECK(!font_has("电子"));
}

TEST_CASE("Hebrew runs from right to left") {
  const std::vector<std::uint8_t> word = drawing_of("אב"), last_letter = drawing_of("ב");
  for (int y = 0; y < 20; ++y)
    CHECK(std::equal(&word[60 * y], &word[60 * y + 3 + text_width("ב")], &last_letter[60 * y]));
}

TEST_CASE("text that overhangs the image is cut off, and does not wrap") {
  Image image(30, 30);
  draw_text(image, 1, "WWWWWWWW", {20, 5});
  draw_text(image, 2, "WWWWWWWW", {-40, 200, 0.5, true});
  CHECK(std::count(image.at(0, 3), image.at(0, 4), paper) < 30);
  for (int y = 0; y < 30; ++y) CHECK(std::count(image.at(0, y), image.at(19, y), paper) == 19);
}

TEST_CASE("a stored frame comes back, unless any byte of it has changed") {
  const Frame frame{1.5, {0, 3}, {-1, 2}, 3, 2, {1, -2, 3.25, 0, 5, 6}};
  const std::string bytes = encode_frame(frame);
  const Frame decoded = decode_frame(bytes).value_or(Frame());
  CHECK(decoded.values == frame.values);
  CHECK((decoded.time == 1.5 && decoded.columns == 3 && decoded.x == frame.x && decoded.y == frame.y));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    std::string changed = bytes;
    changed[i] ^= static_cast<char>(1 << i % 8);
    CHECK(!decode_frame(changed));
    CHECK(!decode_frame(bytes.substr(0, i)));
  }
}

TEST_CASE("the distribution integrates to the mean density, and keeps the mean velocity") {
  for (const Interval& velocities : {Interval{1, 2}, Interval{1.5, 1.5}, Interval{-3, 6}}) {
    const Frame f = distribution({0, {0, 5}, velocities, 64, 64, std::vector<float>(64 * 64, 0.5)}, {-3, 7},
                                 MeshShape{.length = {5, 4, 1}}.geometry());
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
