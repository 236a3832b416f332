#include "systems/output/image.hpp"

#include <png.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/errors.hpp"

namespace sparsepic {
namespace {

std::uint8_t srgb_byte(double linear) {
  const double light = std::clamp(linear, 0.0, 1.0);
  return std::lround(255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * std::pow(light, 1 / 2.4) - 0.055));
}

// The matrices are those of Bjorn Ottosson's Oklab colour space.
Colour from_oklab(double lightness, double a, double b) {
  const double l = std::pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  return {srgb_byte(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          srgb_byte(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          srgb_byte(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

Palette make_palette() {
  Palette palette;
  for (std::size_t i = 0; i < palette.size(); ++i) {
    const double t = static_cast<double>(i) / 255;
    const double chroma = 0.03 + 0.05 * t + 0.12 * std::sin(std::numbers::pi * t);
    const double hue = (270 + 195 * t) * std::numbers::pi / 180;
    palette[i] = from_oklab(0.14 + 0.83 * t, chroma * std::cos(hue), chroma * std::sin(hue));
  }
  return palette;
}

}  // namespace

const Palette& perceptual_palette() {
  static const Palette palette = make_palette();
  return palette;
}

std::string encode_png(const Image& image, const Palette& palette) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = image.width;
  png.height = image.height;
  png.format = PNG_FORMAT_RGB_COLORMAP;
  png.colormap_entries = palette.size();
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.pixels.data(), 0, palette.data()) == 0)
    throw RunError(std::string("cannot encode a picture: ") + png.message);
  bytes.resize(size);
  return bytes;
}

}  // namespace sparsepic
