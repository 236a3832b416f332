#include "systems/output/pictures/font.hpp"

#include <freetype/freetype.h>
#include <freetype/ftadvanc.h>
#include <fribidi.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "engine/api/errors.hpp"

// From cmake/font.cmake.
extern "C" const FT_Byte sparsepic_font_begin[], sparsepic_font_end[];

namespace sparsepic::pictures {
namespace {

constexpr int em_pixels = 13;

void require_font(bool worked) {
  if (!worked) throw RunError("cannot draw the text of a picture: the font is damaged, or memory ran out");
}

// FreeType lets one thread at a time use a face, so each has its own.
FT_Face thread_face() {
  thread_local const struct Font {
    FT_Library library = nullptr;
    FT_Face face = nullptr;
    Font() {
      require_font(FT_Init_FreeType(&library) == 0 &&
                   FT_New_Memory_Face(library, sparsepic_font_begin,
                                      sparsepic_font_end - sparsepic_font_begin, 0, &face) == 0);
    }
    ~Font() { FT_Done_FreeType(library); }
  } font;
  return font.face;
}

// From left to right as they are seen, with Arabic letters in their joined forms. A missing glyph is 0.
std::vector<FT_UInt> glyphs_of(std::string_view text) {
  std::vector<FriBidiChar> typed(text.size() + 1), seen(text.size() + 1);
  const FriBidiStrIndex count = fribidi_charset_to_unicode(
      FRIBIDI_CHAR_SET_UTF8, text.data(), static_cast<FriBidiStrIndex>(text.size()), typed.data());
  FriBidiParType direction = FRIBIDI_PAR_LTR;
  require_font(fribidi_log2vis(typed.data(), count, &direction, seen.data(), nullptr, nullptr, nullptr) != 0);
  std::vector<FT_UInt> glyphs(count);
  for (FriBidiStrIndex i = 0; i < count; ++i) glyphs[i] = FT_Get_Char_Index(thread_face(), seen[i]);
  return glyphs;
}

// In pixels at zoom 1. It is not hinted, so that text has the same layout at every zoom.
double advance_of(FT_UInt glyph) {
  FT_Fixed units = 0;
  require_font(FT_Get_Advance(thread_face(), glyph, FT_LOAD_NO_SCALE, &units) == 0);
  return static_cast<double>(units) * em_pixels / thread_face()->units_per_EM;
}

void mark(Image& image, int x, int y, int cover) {
  if (x < 0 || x >= image.width || y < 0 || y >= image.height) return;
  if (std::uint8_t& pixel = *image.at(x, y); pixel >= paper)
    pixel = std::min<int>(ink, pixel + (cover * (ink - paper) + 127) / 255);
}

}  // namespace

bool font_has(std::string_view text) { return std::ranges::count(glyphs_of(text), 0U) == 0; }

int text_width(std::string_view text) {
  double width = 0;
  for (const FT_UInt glyph : glyphs_of(text)) width += advance_of(glyph);
  return static_cast<int>(std::lround(width));
}

void draw_text(Image& image, int zoom, std::string_view text, const TextPlace& place) {
  FT_Face face = thread_face();
  require_font(FT_Set_Pixel_Sizes(face, 0, em_pixels * zoom) == 0);
  double pen = -std::round(place.anchor * text_width(text));
  for (const FT_UInt glyph : glyphs_of(text)) {
    FT_Vector shift{std::lround(pen * zoom * 64), 0};
    FT_Set_Transform(face, nullptr, &shift);
    require_font(FT_Load_Glyph(face, glyph, FT_LOAD_RENDER | FT_LOAD_TARGET_LIGHT) == 0);
    const FT_Bitmap& bitmap = face->glyph->bitmap;
    for (int row = 0; row < static_cast<int>(bitmap.rows); ++row)
      for (int column = 0; column < static_cast<int>(bitmap.width); ++column) {
        const int along = face->glyph->bitmap_left + column, down = row - face->glyph->bitmap_top;
        mark(image, place.x * zoom + (place.upwards ? down : along),
             place.y * zoom + (place.upwards ? -along : down), bitmap.buffer[row * bitmap.pitch + column]);
      }
    pen += advance_of(glyph);
  }
}

}  // namespace sparsepic::pictures
