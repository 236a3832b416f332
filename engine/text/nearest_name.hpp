#pragma once

#include <string>
#include <vector>

namespace sparsepic {

std::string lower_case(std::string text);

// The end of a message about an unknown name: "; did you mean 'level'?", or, if none is close, the nearest
// and the whole list.
std::string suggest(const std::string& unknown, const std::vector<std::string>& known);

}  // namespace sparsepic
