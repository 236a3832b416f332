#include "systems/output/pictures/frame.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "engine/text/stable_hash.hpp"

namespace sparsepic::pictures {
namespace {

static_assert(std::endian::native == std::endian::little);

using FrameNumbers = std::array<double, 5>;  // the time and the extent
constexpr std::size_t npy_header_bytes = 192;
constexpr std::size_t frame_overhead = npy_header_bytes + sizeof(FrameNumbers) + sizeof(std::uint64_t);

std::string npy_header(std::size_t side) {
  const std::string fields = fmt::format(
      "{{'descr': [('time', '<f8'), ('extent', '<f8', (4,)), ('values', '<f4', ({0}, {0})), "
      "('checksum', '<u8')], 'fortran_order': False, 'shape': ()}}",
      side);
  constexpr std::size_t length = npy_header_bytes - 10;
  return std::string("\x93NUMPY\x01") + '\0' + static_cast<char>(length) + '\0' +
         fmt::format("{:{}}\n", fields, length - 1);
}

}  // namespace

float finite_float(double value) {
  constexpr double most = std::numeric_limits<float>::max();
  return std::isnan(value) ? 0 : static_cast<float>(std::clamp(value, -most, most));
}

std::string encode_frame(const Frame& frame) {
  std::string bytes = npy_header(frame.side);
  const auto append = [&](const void* data, std::size_t size) {
    bytes.append(static_cast<const char*>(data), size);
  };
  const FrameNumbers numbers{frame.time, frame.x.low, frame.x.high, frame.y.low, frame.y.high};
  append(numbers.data(), sizeof numbers);
  append(frame.values.data(), sizeof(float) * frame.values.size());
  const std::uint64_t checksum = stable_hash<std::uint32_t>(bytes);
  append(&checksum, sizeof checksum);
  return bytes;
}

std::optional<Frame> decode_frame(std::string_view bytes) {
  if (bytes.size() < frame_overhead + sizeof(float)) return std::nullopt;
  const auto side =
      static_cast<std::size_t>(std::sqrt(static_cast<double>(bytes.size() - frame_overhead) / 4));
  FrameNumbers numbers{};
  std::memcpy(numbers.data(), &bytes[npy_header_bytes], sizeof numbers);
  Frame frame{
      numbers[0], {numbers[1], numbers[2]}, {numbers[3], numbers[4]}, side, std::vector<float>(side * side)};
  std::memcpy(frame.values.data(), &bytes[npy_header_bytes + sizeof numbers], sizeof(float) * side * side);
  if (encode_frame(frame) != bytes) return std::nullopt;
  return frame;
}

}  // namespace sparsepic::pictures
