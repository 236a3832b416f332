// Draws a frame with its axes, time and colour bar.
#pragma once

#include <array>
#include <string>

#include "engine/report/unit_labels.hpp"
#include "systems/output/pictures/frame.hpp"
#include "systems/output/pictures/image.hpp"

namespace sparsepic::pictures {

struct FigureStyle {
  UnitLabels units;
  std::string title, y_label, colour_label{};
  double aspect = 1;             // the plot's width over its height
  bool nodal = false;            // values belong to the nodes of a grid, and not to bins
  std::array<bool, 2> walled{};  // the last node lies on a wall, and not a cell short of the period
  bool is_curve = false;  // the frame has one row, which is drawn as a line; `colours` is then the range of y
  bool square_root = false;  // shades follow the root of the value, to bring out the tails
};

// The plot's longer side is plot_pixels times `zoom`.
constexpr int plot_pixels = 512;
Image draw_figure(const Frame& frame, const Interval& colours, const FigureStyle& style, int zoom);

}  // namespace sparsepic::pictures
