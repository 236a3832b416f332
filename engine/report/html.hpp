// The parts of a page that needs no other file and no network.
#pragma once

#include <string>
#include <string_view>

namespace sparsepic::pages {

// Safe between tags and in a quoted attribute.
std::string escaped(std::string_view text);

std::string base64(std::string_view bytes);

// In these, a title is text and the rest is HTML. An empty section or grid is left out.
std::string whole_page(std::string_view opening, std::string_view title, std::string_view body);
std::string section(std::string_view title, std::string_view body);
std::string grid_of(std::string_view figures);
std::string figure(std::string_view title, std::string_view body);

}  // namespace sparsepic::pages
