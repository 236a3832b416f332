#include "systems/output/pictures/font.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

namespace sparsepic::pictures {
namespace {

// From the space onwards. Spaces part a glyph's strokes, and a point is two hexadecimal digits: x, and y with
// the baseline at 3. A point after '~' pulls a parabola; two of those in a row meet halfway between them.
// clang-format off
constexpr std::array<std::string_view, 96> glyph_outlines{
    /* space */ "", /* ! */ "0d06 0303", /* " */ "0d0a 3d3a", /* # */ "3d13 6d43 0a7a 0676",
    /* $ */ "6b~5c3c~0c0a~0838~6866~6434~1405 3e32", /* % */ "8d13 2d~4d~4929~09~0d2d 77~97~9373~53~5777",
    /* & */ "732a~0d3d~6d38~0705~0333~6377", /* ' */ "0d0a", /* ( */ "3e~0b08~0431", /* ) */ "0e~3b38~3401",
    /* star */ "3d37 0c68 086c", /* + */ "0868 353b", /* , */ "141301", /* - */ "0858", /* . */ "0303",
    /* slash */ "024d", /* 0 */ "08~0d3d~6d68~6333~0308", /* 1 */ "1b4d43", /* 2 */ "0b~1d3d~6d6a~69470363",
    /* 3 */ "0c~1d3d~6d6b~6828~6866~6333~1304", /* 4 */ "535d0666", /* 5 */ "6d1d08~1939~6966~6333~1304",
    /* 6 */ "5d~0d07~0333~6366~6939~1907", /* 7 */ "0d6d23",
    /* 8 */ "38~090b~0d3d~6d6b~6938~0806~0333~6366~6838", /* 9 */ "13~6369~6d3d~0d0a~0737~5769",
    /* : */ "0909 0303", /* ; */ "1919 141301", /* < */ "6b0865", /* = */ "0969 0666", /* > */ "0b6805",
    /* ? */ "0c~1d3d~5d5b~5a39~2826 2323", /* @ */ "6a66~6575~9598~9d5d~0d08~0252 69~3a37~3566",
    /* A */ "034d83 1676", /* B */ "38080d3d~6d6b~6838~7876~73430308", /* C */ "7c~6d4d~0d08~0343~6374",
    /* D */ "030d3d~7d78~733303", /* E */ "6d0d0363 0858", /* F */ "6d0d03 0858",
    /* G */ "7c~6d4d~0d08~0343~63747848", /* H */ "030d 737d 0878", /* I */ "030d", /* J */ "4d46~4323~1304",
    /* K */ "030d 6d07 2963", /* L */ "0d0363", /* M */ "030d458d83", /* N */ "030d737d",
    /* O */ "08~0d4d~8d88~8343~0308", /* P */ "030d3d~6d6a~673707", /* Q */ "08~0d4d~8d88~8343~0308 5582",
    /* R */ "030d3d~6d6a~683808 3863", /* S */ "6c~5d3d~0d0b~0938~6765~6333~1304", /* T */ "0d8d 4d43",
    /* U */ "0d07~03~73777d", /* V */ "0d438d", /* W */ "0d235c83ad", /* X */ "037d 0d73",
    /* Y */ "0d488d 4843", /* Z */ "0d7d0373", /* [ */ "3e0e0131", /* \ */ "0d42", /* ] */ "0e3e3101",
    /* ^ */ "093d69", /* _ */ "0161", /* ` */ "0e2c", /* a */ "19~2a3a~5a5853 5737~0705~0323~4355",
    /* b */ "0d03 08~1a3a~6a~6333~1305", /* c */ "59~4a3a~0a~0333~4354", /* d */ "6d63 68~5a3a~0a~0333~5365",
    /* e */ "0767~6a3a~0a~0333~5364", /* f */ "4d~1d1b13 0a4a", /* g */ "6a63~6030~2011 68~5a3a~0a~0333~5365",
    /* h */ "0d03 08~1a3a~5a5853", /* i */ "0a03 0d0d", /* j */ "2a22~2000 2d2d", /* k */ "0d03 5a06 2753",
    /* l */ "0d03", /* m */ "0a03 08~1a2a~4a4843 48~5a6a~8a8883", /* n */ "0a03 08~1a3a~5a5853",
    /* o */ "3a~6a~6333~03~0a3a", /* p */ "0a00 08~1a3a~6a~6333~1305", /* q */ "6a60 68~5a3a~0a~0333~5365",
    /* r */ "0a03 07~1a3a", /* s */ "59~4a2a~0a08~07~5655~5333~1304", /* t */ "1c15~1343 0a4a",
    /* u */ "0a05~0323~4355 5a53", /* v */ "0a336a", /* w */ "0a2349638a", /* x */ "0a53 035a",
    /* y */ "0a33 6a21~2000", /* z */ "0a5a0353", /* { */ "4e~2e2b~2808~2825~2141", /* | */ "0e01",
    /* } */ "0e~2e2b~2848~2825~2101", /* ~ */ "07~2a~4669", /* rho */ "0007~0a3a~6a~6333~1305",
};
// clang-format on

using PenPoint = std::complex<double>;

struct Glyph {
  std::vector<std::array<PenPoint, 2>> segments;
  int advance = 5;
};

Glyph trace_glyph(std::string_view outline) {
  const auto point_at = [&](std::size_t i) {
    const auto digit = [](char c) { return c <= '9' ? c - '0' : c - 'a' + 10; };
    return PenPoint(digit(outline[i]), digit(outline[i + 1]) - 3);
  };
  Glyph glyph;
  PenPoint pen;
  const auto line_to = [&](PenPoint next) {
    glyph.segments.push_back({pen, next});
    pen = next;
  };
  for (std::size_t i = 0; i < outline.size(); i += 2) {
    if (i == 0 || outline[i] == ' ') {
      pen = point_at(i == 0 ? 0 : ++i);
    } else if (outline[i] != '~') {
      line_to(point_at(i));
    } else {
      const PenPoint start = pen, pull = point_at(++i);
      const PenPoint end = outline[i + 2] == '~' ? (pull + point_at(i + 3)) / 2.0 : point_at(i + 2);
      for (const double t : {0.2, 0.4, 0.6, 0.8, 1.0})
        line_to((1 - t) * (1 - t) * start + 2 * t * (1 - t) * pull + t * t * end);
    }
  }
  double right = outline.empty() ? 2 : 0;
  for (const auto& [from, to] : glyph.segments) right = std::max({right, from.real(), to.real()});
  glyph.advance = static_cast<int>(std::lround(right)) + 3;
  return glyph;
}

bool has_glyph(unsigned char c) { return c >= ' ' && c <= rho; }

const Glyph& glyph_of(char c) {
  static const std::vector<Glyph> glyphs = [] {
    std::vector<Glyph> all(glyph_outlines.size());
    std::transform(glyph_outlines.begin(), glyph_outlines.end(), all.begin(), trace_glyph);
    all['1' - ' '].advance = all['0' - ' '].advance;
    return all;
  }();
  return glyphs[(has_glyph(c) ? c : '?') - ' '];
}

// A pixel darkens by its distance from the pen, which smooths the edges.
void draw_segment(Image& image, PenPoint from, PenPoint to, double reach) {
  const auto pixels_near = [&](double a, double b, int size) {
    return std::pair(std::max(static_cast<int>(std::min(a, b) - reach), 0),
                     std::min(static_cast<int>(std::max(a, b) + reach), size - 1));
  };
  const auto [left, right] = pixels_near(from.real(), to.real(), image.width);
  const auto [top, bottom] = pixels_near(from.imag(), to.imag(), image.height);
  const PenPoint along = to - from;
  for (int y = top; y <= bottom; ++y)
    for (int x = left; x <= right; ++x) {
      const PenPoint offset = PenPoint(x + 0.5, y + 0.5) - from;
      const double t = std::clamp((offset * std::conj(along)).real() / (std::norm(along) + 1e-9), 0.0, 1.0);
      const double cover = std::clamp(reach - std::sqrt(std::norm(offset - t * along)), 0.0, 1.0);
      if (std::uint8_t& pixel = *image.at(x, y); pixel >= paper)
        pixel = std::max<int>(pixel, paper + static_cast<int>(cover * (ink - paper)));
    }
}

}  // namespace

bool font_has(std::string_view text) { return std::all_of(text.begin(), text.end(), has_glyph); }

int text_width(std::string_view text) {
  int width = -2;
  for (const char c : text) width += glyph_of(c).advance;
  return width;
}

void draw_text(Image& image, int zoom, std::string_view text, const TextPlace& place) {
  double start = -std::round(place.anchor * text_width(text));
  const auto to_pixels = [&](PenPoint point) {
    const PenPoint turned = std::conj(point + start) * (place.upwards ? PenPoint(0, -1) : 1);
    return (PenPoint(place.x + 0.5, place.y + 0.5) + turned) * static_cast<double>(zoom);
  };
  for (const char c : text) {
    const Glyph& glyph = glyph_of(c);
    for (const auto& [from, to] : glyph.segments) {
      const bool is_dot = glyph.segments.size() == 1 && from == to;
      draw_segment(image, to_pixels(from), to_pixels(to), 0.5 + (is_dot ? 0.9 : 0.62) * zoom);
    }
    start += glyph.advance;
  }
}

}  // namespace sparsepic::pictures
