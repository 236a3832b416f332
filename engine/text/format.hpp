#pragma once

#include <cstdint>
#include <string>

namespace sparsepic {

// As "2,944,000".
std::string with_commas(std::uint64_t number);
// As "1.25 GB".
std::string format_bytes(double bytes);
// As "4.2 s", "3 min 05 s" or "2 h 10 min".
std::string format_duration(double seconds);

}  // namespace sparsepic
