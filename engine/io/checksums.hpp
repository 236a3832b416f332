#pragma once

#include <cstddef>
#include <cstdint>

namespace sparsepic {

// zlib's CRC-32 of some bytes that follow those which gave `crc`. It starts from 0.
std::uint32_t continue_crc(std::uint32_t crc, const void* bytes, std::size_t size);

}  // namespace sparsepic
