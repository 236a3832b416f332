#include "systems/output/pictures/frame.hpp"

#include <fmt/format.h>

#include <array>
#include <bit>
#include <charconv>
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

std::string npy_header(std::size_t columns, std::size_t rows) {
  const std::string fields = fmt::format(
      "{{'descr': [('time', '<f8'), ('extent', '<f8', (4,)), ('values', '<f4', ({}, {})), "
      "('checksum', '<u8')], 'fortran_order': False, 'shape': ()}}",
      columns, rows);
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
  std::string bytes = npy_header(frame.columns, frame.rows);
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
  constexpr std::string_view before_shape = "'<f4', (";
  const std::size_t count = (bytes.size() - frame_overhead) / sizeof(float);
  const std::size_t shape = bytes.substr(0, npy_header_bytes).find(before_shape);
  std::size_t columns = 0;
  if (shape != std::string_view::npos)
    std::from_chars(&bytes[shape + before_shape.size()], &bytes[npy_header_bytes], columns);
  if (columns == 0 || count % columns != 0) return std::nullopt;
  FrameNumbers numbers{};
  std::memcpy(numbers.data(), &bytes[npy_header_bytes], sizeof numbers);
  Frame frame{numbers[0], {numbers[1], numbers[2]}, {numbers[3], numbers[4]},
              columns,    count / columns,          std::vector<float>(count)};
  std::memcpy(frame.values.data(), &bytes[npy_header_bytes + sizeof numbers], sizeof(float) * count);
  if (encode_frame(frame) != bytes) return std::nullopt;
  return frame;
}

}  // namespace sparsepic::pictures
