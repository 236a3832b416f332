#include "engine/io/checksums.hpp"

#include <zlib.h>

namespace sparsepic {

std::uint32_t continue_crc(std::uint32_t crc, const void* bytes, std::size_t size) {
  return size == 0 ? crc : crc32_z(crc, static_cast<const Bytef*>(bytes), size);
}

}  // namespace sparsepic
