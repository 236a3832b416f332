// The numbers behind one picture, and their file.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "components/mesh.hpp"
#include "engine/report/ticks.hpp"

namespace sparsepic::pictures {

struct Frame {
  double time = 0;
  Interval x, y;
  std::size_t columns = 0, rows = 0;  // along x and y
  std::vector<float> values;          // x slowest
};

inline Interval span_of(const MeshShape& mesh, int axis) {
  return {mesh.place(axis, 0), mesh.place(axis, 1)};
}

// The nearest float that is finite; zero for NaN.
float finite_float(double value);

// A NumPy .npy file of one record, with the fields time, extent, values and checksum.
std::string encode_frame(const Frame& frame);
// Nothing if the bytes are not exactly what encode_frame gave.
std::optional<Frame> decode_frame(std::string_view bytes);

}  // namespace sparsepic::pictures
