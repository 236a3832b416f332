// Text in UTF-8. The font is built into the program, so that pictures depend on none of the machine's.
#pragma once

#include <string_view>

#include "systems/output/pictures/image.hpp"

namespace sparsepic::pictures {

bool font_has(std::string_view text);

// In pixels at zoom 1, where a capital is about 10 high.
int text_width(std::string_view text);

struct TextPlace {
  int x = 0, y = 0;   // on the baseline, at zoom 1
  double anchor = 0;  // the fraction of the text that lies before that point
  bool upwards = false;
};

// Marks only paper, and only inside the image.
void draw_text(Image& image, int zoom, std::string_view text, const TextPlace& place);

}  // namespace sparsepic::pictures
