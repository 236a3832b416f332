#include "systems/output/pictures/image.hpp"

#include <cgif.h>
#include <png.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "engine/api/errors.hpp"

namespace sparsepic::pictures {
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
  Palette colours;
  for (int i = 0; i < shade_count; ++i) {
    const double t = i / (shade_count - 1.0);
    const double chroma = 0.03 + 0.05 * t + 0.12 * std::sin(std::numbers::pi * t);
    const double hue = (270 + 195 * t) * std::numbers::pi / 180;
    colours[i] = from_oklab(0.14 + 0.83 * t, chroma * std::cos(hue), chroma * std::sin(hue));
  }
  for (int i = paper; i <= ink; ++i) colours[i].fill(255 - 7 * (i - paper));
  return colours;
}

int append_gif_bytes(void* bytes, const std::uint8_t* data, std::size_t size) {
  try {
    static_cast<std::string*>(bytes)->append(reinterpret_cast<const char*>(data), size);
    return 0;
  } catch (const std::bad_alloc&) {  // which must not unwind through C
    return -1;
  }
}

CGIF* start_gif(const Image& first, std::string& bytes) {
  Palette colours = palette();
  CGIF_Config config{};
  config.pGlobalPalette = reinterpret_cast<std::uint8_t*>(colours.data());
  config.numGlobalPaletteEntries = colours.size();
  config.attrFlags = CGIF_ATTR_IS_ANIMATED;
  config.width = first.width;
  config.height = first.height;
  config.pWriteFn = append_gif_bytes;
  config.pContext = &bytes;
  return cgif_newgif(&config);
}

}  // namespace

const Palette& palette() {
  static const Palette colours = make_palette();
  return colours;
}

std::string encode_png(const Image& image) {
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = image.width;
  png.height = image.height;
  png.format = PNG_FORMAT_RGB_COLORMAP;
  png.colormap_entries = palette().size();
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.pixels.data(), 0, palette().data()) == 0)
    throw RunError(std::string("cannot encode a picture: ") + png.message);
  bytes.resize(size);
  return bytes;
}

std::string encode_gif(std::size_t count, const std::function<Image(std::size_t)>& image_at) {
  // In hundredths of a second: a loop takes about six seconds, and rests on its last image.
  const std::size_t delay = std::clamp<std::size_t>(600 / (count + 1), 4, 50), rest = 150;
  std::string bytes;
  std::unique_ptr<CGIF, int (*)(CGIF*)> gif(nullptr, cgif_close);
  const auto require = [](bool worked) {
    if (!worked) throw RunError("cannot encode an animation: out of memory");
  };
  for (std::size_t i = 0; i < count; ++i) {
    Image image = image_at(i);
    if (image.pixels.empty()) continue;
    if (!gif) gif.reset(start_gif(image, bytes));
    CGIF_FrameConfig frame{};
    frame.pImageData = image.pixels.data();
    frame.genFlags = CGIF_FRAME_GEN_USE_DIFF_WINDOW;
    frame.delay = i + 1 == count ? rest : delay;
    require(gif && cgif_addframe(gif.get(), &frame) == CGIF_OK);
  }
  require(!gif || cgif_close(gif.release()) == CGIF_OK);
  return bytes;
}

}  // namespace sparsepic::pictures
